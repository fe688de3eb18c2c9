# The eleven mappings of the dissertation's Table 5.5, as settings of motion-jpeg.yaml. Give each with `--set`.
# Equal priorities are served first in, first out.
"C0: MP3>JPG>CTL": {}
"C0: FIFO(MP3, JPG)>CTL":
  tasks.mp3.priority: 2
"C0: JPG>MP3>CTL":
  tasks.jpeg.priority: 4

# Each interrupt goes to the core of its task.
"C0: CTL; C1: MP3>JPG":
  cores: 2
  tasks.mp3.affinity: 1
  tasks.jpeg.affinity: 1
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1
"C0: CTL; C1: FIFO(MP3, JPG)":
  cores: 2
  tasks.mp3.priority: 2
  tasks.mp3.affinity: 1
  tasks.jpeg.affinity: 1
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1
"C0: CTL; C1: JPG>MP3":
  cores: 2
  tasks.jpeg.priority: 4
  tasks.mp3.affinity: 1
  tasks.jpeg.affinity: 1
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1
"C0: MP3>CTL; C1: JPG":
  cores: 2
  tasks.jpeg.affinity: 1
  interrupts.camera.core: 1

# All interrupts go to core 1.
"C0: MP3>JPG>CTL; C1: interrupts":
  cores: 2
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1
"C0: FIFO(MP3, JPG)>CTL; C1: interrupts":
  cores: 2
  tasks.mp3.priority: 2
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1
"C0: JPG>MP3>CTL; C1: interrupts":
  cores: 2
  tasks.jpeg.priority: 4
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1
"C0: MP3>CTL; C1: JPG, interrupts":
  cores: 2
  tasks.jpeg.affinity: 1
  tasks.mp3-irq.affinity: 1
  interrupts.camera.core: 1

import type { Steps, TaskKit } from "tandem-iss";

const BLOCKS_PER_FRAME = 396;
const KEY_FRAME_INTERVAL = 12;
const [DECODE_NS, SKIP_NS, DRAW_NS] = [60_000, 2000, 10_000];

/** A key frame has every block, and any other frame about a quarter of them. */
export function* decode(task: TaskKit): Steps {
  let changedBlocks = 0;
  for (let block = 0; block < BLOCKS_PER_FRAME; block++) {
    const changes = task.job % KEY_FRAME_INTERVAL === 0 || task.random() < 0.25;
    if (changes) changedBlocks++;
    yield changes ? DECODE_NS : SKIP_NS;
  }
  yield task.send("frames", changedBlocks);
}

export function* display(task: TaskKit): Steps {
  const changedBlocks: number = yield task.receive("frames");
  yield changedBlocks * DRAW_NS;
}

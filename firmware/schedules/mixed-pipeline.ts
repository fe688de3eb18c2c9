/** The drivers of pipeline/front.c, with the addresses of pipeline/system.h. */
import type { Steps, TaskKit } from "tandem-iss";

const JOB = 0x20000400;
const [FROM_BACK, FROM_BACK_CONTROL, TO_BACK] = [0x10100000, 0x10100008, 0x10100020];
const [ACCELERATOR_BLOCK, ACCELERATOR_CONTROL] = [0x10200000, 0x10200004];
const PIXEL_NS = 150;

export const picture = { width: 64, height: 32, greyAt: (x: number, y: number) => (x * y + 3 * x) & 0xff };

export function* announce(task: TaskKit): Steps {
  const repeats = 1;
  for (const [index, word] of [picture.width, picture.height, repeats].entries()) {
    yield task.write(JOB + 4 * index, word);
  }
  yield task.write(FROM_BACK_CONTROL, 1);
  yield task.write(TO_BACK, JOB);
}

export function* onMail(task: TaskKit): Steps {
  yield task.send("empty", yield task.read(FROM_BACK));
}

/** Each job is one row of blocks. */
export function* scan(task: TaskKit): Steps {
  for (let left = 0; left < picture.width; left += 8) {
    const block: number = yield task.receive("empty");
    for (let index = 0; index < 64; index++) {
      yield PIXEL_NS;
      yield task.write(block + 4 * index, picture.greyAt(left + (index % 8), 8 * task.job + (index >> 3)));
    }
    yield task.write(ACCELERATOR_BLOCK, block);
    yield task.write(ACCELERATOR_CONTROL, 1);
    yield task.waitForInterrupt("transformed");
    yield task.write(TO_BACK, block);
  }
}

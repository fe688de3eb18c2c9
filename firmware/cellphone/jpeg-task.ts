import type { Steps, TaskKit } from "tandem-iss";

const CAMERA_STRIPE = 0x1020100c;

/** Steps in a file cannot pass what they read to a function. */
export default function* encodeStripe(task: TaskKit): Steps {
  const stripe: number = yield task.read(CAMERA_STRIPE);
  yield task.call("encode_stripe", stripe).ns;
}

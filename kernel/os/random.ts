/** Each purpose has a sequence of its own. */
export function randomFor(
  seed: number,
  purpose: "arrivals of" | "arrivals of the interrupt" | "code of",
  name: string,
): () => number {
  return randomFrom(`${seed} ${purpose} ${name}`);
}

/** Numbers from 0 up to 1, which follow from the text. It is the sfc32 generator. */
export function randomFrom(text: string): () => number {
  let [a, b, c, count] = [0x9e3779b9 | 0, 0x243f6a88, 0x13198a2e, 1];
  const next = (): number => {
    const result = (a + b + count) | 0;
    count = (count + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return (result >>> 0) / 2 ** 32;
  };
  for (let index = 0; index < text.length + 12; index++) {
    a ^= text.charCodeAt(index);
    next();
  }
  return next;
}

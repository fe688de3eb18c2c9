/** A parser with every kind of fault, to show that the caps catch them. */
import { InputError } from "../../iss/errors.js";
import { type Target, verdictOf } from "./target.js";

function refuse(message: string) {
  throw new InputError(message);
}

export const prepare = (): Target => ({
  mutate: () => verdictOf(() => refuse("it is damaged")),
  extremes: {
    crash: () => verdictOf(() => JSON.parse("{")),
    twoLines: () => verdictOf(() => refuse("it is\ndamaged")),
    hang() {
      for (;;);
    },
    hoard() {
      const buffers = [];
      while (buffers.length < 16) buffers.push(Buffer.alloc(2 ** 24, 1));
      return new Promise(() => buffers);
    },
  },
});

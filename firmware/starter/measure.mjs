// Profiles the image, then shows how far the cycles are off with the equivalent in place of crc32.
import console from "node:console";
import { load } from "tandem-iss";

const exact = await load("app.elf", { profile: true });
const { cycles } = await exact.run();
console.log(`${cycles} cycles, of which`);
for (const { name, selfCycles } of exact.profile().functions.slice(0, 3)) console.log(`  ${selfCycles} in ${name}`);

const hybrid = await load("app.elf");
await hybrid.pick({ impl: ["equivalents.ts"] });
const estimate = await hybrid.run();
console.log(`${estimate.cycles} cycles with the equivalent, an error of ${estimate.cycles - cycles}`);

// firmware/hello's main, for a run without arguments. It reads, writes, and uses its own heap.

@external("target", "standard_input") declare const standardInput: usize;
@external("target", "standard_output") declare const standardOutput: usize;
@external("target", "file_read") declare function fileRead(file: i32, bytes: usize, length: usize): usize;
@external("target", "file_write") declare function fileWrite(file: i32, bytes: usize, length: usize): bool;

// Free RAM, far from the image's data and its stack.
const BUFFER: usize = 0x04000000;

export function main(argc: i32, argv: usize): i32 {
  const greeting = "Hello from " + (argc == 1 ? "ARM\n" : "elsewhere\n");
  for (let index = 0; index < greeting.length; index++) store<u8>(BUFFER + index, greeting.charCodeAt(index));
  fileWrite(load<i32>(standardOutput), BUFFER, greeting.length);
  for (let length: usize; (length = fileRead(load<i32>(standardInput), BUFFER, 512)); ) {
    fileWrite(load<i32>(standardOutput), BUFFER, length);
  }
  memory.fill(BUFFER, 0, 512);
  return 0;
}

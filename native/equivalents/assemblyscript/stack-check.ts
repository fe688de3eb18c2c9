import binaryen from "assemblyscript/binaryen";

const STACK_CHECK = "~stack_check";

/** The compiler's own check compares addresses as signed, and aborts with a text that is missing from the module. */
export function replaceStackCheck(module: binaryen.Module): void {
  if (!module.getFunction(STACK_CHECK)) return;
  const { none, i32 } = binaryen;
  const overflowed = module.i32.lt_u(
    module.global.get("~lib/memory/__stack_pointer", i32),
    module.global.get("~lib/memory/__data_end", i32),
  );
  module.removeFunction(STACK_CHECK);
  module.addFunctionImport("~stack_overflow", "env", "stackOverflow", none, none);
  module.addFunction(STACK_CHECK, none, none, [], module.if(overflowed, module.call("~stack_overflow", [], none)));
}

import * as compiler from "assemblyscript";
import binaryen from "assemblyscript/binaryen";
import { exportedFunctionsOf, functionsOf } from "../describe.js";

type Refuse = (range: compiler.Range, problem: string) => Error;

const isNarrow = (type: compiler.Type): boolean => type.isIntegerValue && type.size < 32;

function extend(module: binaryen.Module, value: binaryen.ExpressionRef, type: compiler.Type): binaryen.ExpressionRef {
  if (!isNarrow(type)) return value;
  const { i32 } = module;
  if (type.isBooleanValue) return i32.ne(value, i32.const(0));
  if (type.isUnsignedIntegerValue) return i32.and(value, i32.const(2 ** type.size - 1));
  return type.size === 8 ? i32.extend8_s(value) : i32.extend16_s(value);
}

/** Adds a function that calls `callee`, with each narrow argument and result extended to a word. */
function addExtender(module: binaryen.Module, name: string, callee: string, signature: compiler.Signature): void {
  const { parameterTypes, returnType, paramRefs, resultRefs } = signature;
  const args = parameterTypes.map((type, index) => extend(module, module.local.get(index, type.toRef()), type));
  module.addFunction(
    name,
    paramRefs,
    resultRefs,
    [],
    extend(module, module.call(callee, args, resultRefs), returnType),
  );
}

const hasNarrowValues = ({ parameterTypes, returnType }: compiler.Signature): boolean =>
  [...parameterTypes, returnType].some(isNarrow);

/** The collector would write its marks in front of the target's data, where it expects an object's header. */
function refuseManaged(instance: compiler.Function, fromTarget: compiler.Type[], refuse: Refuse): void {
  const managed = fromTarget.find((type) => type.isManaged);
  if (!managed) return;
  throw refuse(
    instance.identifierNode.range,
    `${instance.name} cannot get a ${managed.toString().replace(/[^<,]*\//g, "")} from the target; use usize or an @unmanaged class`,
  );
}

/**
 * Makes the functions that the target calls, and those that call it, follow the AAPCS: it wants narrow integers
 * extended by whoever sends them, while the compiler leaves stray upper bits until a value is used.
 */
export function adaptBoundary(program: compiler.Program, module: binaryen.Module, refuse: Refuse): void {
  const instanceOf = (name: string): compiler.Function => program.instancesByName.get(name) as compiler.Function;

  for (const { name, value } of exportedFunctionsOf(module)) {
    // The compiler wraps a function that takes objects or has optional parameters.
    const instance = instanceOf(value.replace(/^export:|@varargs$/g, ""));
    if (!instance) continue;
    const { signature } = instance;
    refuseManaged(instance, signature.parameterTypes, refuse);
    if (signature.requiredParameters < signature.parameterTypes.length) {
      throw refuse(
        instance.identifierNode.range,
        `${name} cannot have optional parameters: the target passes them all`,
      );
    }
    if (!hasNarrowValues(signature)) continue;
    addExtender(module, `extended:${name}`, value, signature);
    module.removeExport(name);
    module.addFunctionExport(`extended:${name}`, name);
  }

  for (const { name, module: from, base, params, results } of functionsOf(module)) {
    if (from !== "target") continue;
    const instance = instanceOf(name);
    refuseManaged(instance, [instance.signature.returnType], refuse);
    if (!hasNarrowValues(instance.signature)) continue;
    // Calls go by name, so they all reach the extender that takes the import's name.
    module.removeFunction(name);
    module.addFunctionImport(`imported:${name}`, from, base!, params, results);
    addExtender(module, name, `imported:${name}`, instance.signature);
  }

  for (const element of program.elementsByName.values()) {
    if (!(element instanceof compiler.Global) || !element.is(compiler.CommonFlags.ModuleImport)) continue;
    if (element.type.isManaged || isNarrow(element.type)) {
      throw refuse(
        element.identifierNode.range,
        `${element.name} is an address in the target; use usize or an @unmanaged class`,
      );
    }
  }
}

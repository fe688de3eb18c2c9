import js from "@eslint/js";
import globals from "globals";
import { builtinModules } from "node:module";
import typescript from "typescript-eslint";

/** Which folders each folder may import. */
const layers = { iss: [], kernel: [], native: ["iss"], glue: ["iss", "kernel", "native"], tools: ["glue"] };

function layerRules(layer, { portable = false } = {}) {
  const forbidden = Object.keys(layers).filter((other) => other !== layer && !layers[layer].includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join("|")})/`,
      message: `${layer}/ may import ${layers[layer].join(", ") || "no other folder"}.`,
    },
  ];
  if (portable) patterns.push({ regex: `^(node:|(${builtinModules.join("|")})$)`, message: "Must run in a browser." });
  return {
    "no-restricted-imports": ["error", { patterns }],
    "no-restricted-globals": ["error", ...(portable ? ["process", "Buffer", "require"] : [])],
  };
}

export default typescript.config(
  // AssemblyScript shares TypeScript's extension but not its grammar; its own compiler checks it.
  { ignores: ["dist/", "firmware/**/equivalents.ts", "**/*.as.ts"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ["**/*.js", "**/*.cjs"], languageOptions: { globals: globals.node } },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  { rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] } },
  Object.keys(layers).map((layer) => ({
    files: [`${layer}/**/*.ts`],
    rules: {
      ...layerRules(layer),
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // The bundler leaves the members after a computed one without a value.
      "@typescript-eslint/prefer-literal-enum-member": ["error", { allowBitwiseExpressions: true }],
    },
  })),
  { files: ["iss/**/*.ts"], rules: layerRules("iss", { portable: true }) },
  { files: ["kernel/**/*.ts"], rules: layerRules("kernel", { portable: true }) },
  { files: ["native/translator/**/*.ts", "native/wasm/**/*.ts"], rules: layerRules("native", { portable: true }) },
);

import { z } from "zod";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** For editors. A file with `extends` may leave out keys that are otherwise required, and may give null to remove one. */
export function publishedSchema(schema: z.ZodType, title: string): object {
  const strict = z.toJSONSchema(schema, { target: "draft-7", io: "input", unrepresentable: "any" }) as JsonSchema;
  if (!strict.properties?.extends) return { $schema: strict.$schema, title, ...strict };
  const { $schema, ...rest } = relaxed(strict);
  return { $schema, title, ...rest, if: { required: ["extends"] }, else: requirements(strict) };
}

function relaxed(schema: JsonSchema): JsonSchema {
  const { anyOf, ...rest } = mapChildren(schema, (child) => orNull(relaxed(child)));
  delete rest.required;
  return anyOf ? { ...rest, anyOf: anyOf.map(relaxed) } : rest;
}

function orNull(schema: JsonSchema): JsonSchema {
  if (schema.anyOf)
    return { ...schema, anyOf: [...schema.anyOf.filter(({ type }) => type !== "null"), { type: "null" }] };
  if (!schema.type) return schema;
  const type = [...new Set([schema.type, "null"].flat())] as unknown as JsonSchema["type"];
  return { ...schema, type, ...(schema.enum && { enum: [...schema.enum, null] }) };
}

/** Only the `required` lists, and the way to them. */
function requirements(schema: JsonSchema): JsonSchema {
  const { required, properties = {}, additionalProperties } = mapChildren(schema.anyOf?.[0] ?? schema, requirements);
  const says = (child: unknown): boolean => typeof child === "object" && Object.keys(child!).length > 0;
  const telling = Object.fromEntries(Object.entries(properties).filter(([, child]) => says(child)));
  return {
    ...(required && { required }),
    ...(says(telling) && { properties: telling }),
    ...(says(additionalProperties) && { additionalProperties }),
  };
}

function mapChildren(schema: JsonSchema, change: (child: JsonSchema) => JsonSchema): JsonSchema {
  const { properties, additionalProperties } = schema;
  const changed = Object.entries(properties ?? {}).map(([key, child]) => [key, change(child as JsonSchema)]);
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(changed) as JsonSchema["properties"] }),
    ...(typeof additionalProperties === "object" && { additionalProperties: change(additionalProperties) }),
  };
}

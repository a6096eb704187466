// A step's settings schema, as the kinds of field that the form has, and values as RON.

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {Record<string, Schema>} [$defs]
 * @property {string | string[]} [type]
 * @property {string} [description]
 * @property {string} [const]
 * @property {(string | null)[]} [enum]
 * @property {Schema[]} [oneOf]
 * @property {Schema[]} [anyOf]
 * @property {Record<string, Schema>} [properties]
 * @property {Schema | boolean} [additionalProperties]
 * @property {Schema} [items]
 * @property {Schema[]} [prefixItems]
 * @property {number} [minimum]
 * @property {number} [maximum]
 */

/**
 * Follows references and takes `null` out.
 * @param {Schema | undefined} schema
 * @param {Schema} root
 * @returns {Schema & {optional?: boolean}}
 */
export function plain(schema = {}, root) {
  const { $ref, anyOf, ...rest } = schema;
  if ($ref) return { ...plain(root.$defs?.[$ref.replace("#/$defs/", "")], root), ...rest };
  const others = anyOf?.filter((it) => it.type !== "null");
  if (others?.length === 1) return { ...plain(others[0], root), ...rest, optional: true };
  if (!Array.isArray(schema.type)) return schema;
  return { ...schema, type: schema.type.find((it) => it !== "null"), optional: schema.type.includes("null") };
}

/**
 * Every value of an enum, in RON, if they can be listed.
 * @param {Schema} given
 * @param {Schema} root
 * @returns {{ron: string, about?: string}[] | undefined}
 */
export function variants(given, root) {
  const schema = plain(given, root);
  const names = schema.const ? [schema.const] : schema.enum?.filter((name) => name !== null);
  if (names) return names.map((ron) => ({ ron, about: schema.description }));
  const lists = schema.oneOf?.map((variant) => {
    const [name, inner] = Object.entries(variant.properties ?? {})[0] ?? [];
    if (!inner) return variants(variant, root);
    return variants(inner, root)?.map(({ ron, about }) => ({ ron: `${name}(${ron})`, about }));
  });
  return lists?.every((list) => list !== undefined) ? lists.flat() : undefined;
}

/**
 * @param {unknown} value
 * @param {Schema | undefined} given
 * @param {Schema} root
 * @returns {string}
 */
export function toRon(value, given, root) {
  const schema = plain(given, root);
  if (value === null) return "None";
  if (typeof value === "number") return schema.type === "number" && Number.isInteger(value) ? `${value}.0` : `${value}`;
  if (typeof value === "string") return schema.oneOf || schema.enum || schema.const ? value : JSON.stringify(value);
  if (Array.isArray(value)) {
    const items = value.map((item, at) => toRon(item, schema.prefixItems?.[at] ?? schema.items, root)).join(", ");
    return schema.prefixItems ? `(${items})` : `[${items}]`;
  }
  if (typeof value !== "object") return String(value);
  const entries = Object.entries(value);
  const variant = schema.oneOf?.find((it) => it.properties?.[entries[0]?.[0]])?.properties;
  if (variant) return entries.map(([name, inner]) => `${name}(${toRon(inner, variant[name], root)})`).join("");
  const { properties: fields, additionalProperties: each } = schema;
  if (fields) return `(${entries.map(([name, inner]) => `${name}: ${toRon(inner, fields[name], root)}`).join(", ")})`;
  const inner = typeof each === "object" ? each : {};
  return `{${entries.map(([key, it]) => `${JSON.stringify(key)}: ${toRon(it, inner, root)}`).join(", ")}}`;
}

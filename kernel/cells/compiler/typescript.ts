/** TypeScript, with the operators of `checker-patch.ts`. The host decides how it is loaded. */
export { default as ts } from "#typescript";

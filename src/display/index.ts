/** Pictures and tables for notebooks. */
export type { Displayable, MimeBundle } from "./bundle.js";

/** `#inspect` in Node. */
export { formatWithOptions, inspect, stripVTControlCharacters } from "node:util";

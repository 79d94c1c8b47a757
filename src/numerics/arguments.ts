export { checkedOptions, isFromMap, refuseExtra } from "../lang/arguments.js";

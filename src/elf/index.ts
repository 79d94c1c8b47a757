/** `patchlab/elf`: reads object files. It loads without the compiler or any native code. */
export { ElfError } from "./errors.js";

/** What clang is told so that its code can be copied: by the stencil build, and for a user's C. */

export const STENCIL_FLAGS = [
  // Generated code has no libc, no errno and no stack guard to call into.
  ...["-ffreestanding", "-nostdlibinc", "-fno-math-errno", "-fno-stack-protector"],
  // A multiply and an add must round twice, as they do in JavaScript.
  "-ffp-contract=off",
  // A slot holds a float at one time and an int at another.
  "-fno-strict-aliasing",
  // Anything before, between or after the instructions of a stencil would be copied with it.
  ...["-fomit-frame-pointer", "-fno-asynchronous-unwind-tables"],
  // A jump table would need absolute addresses, and programs are position-independent.
  "-fno-jump-tables",
  // Keeps the bytes the same across patch releases of clang.
  ...["-fno-ident", "-fno-addrsig"],
];

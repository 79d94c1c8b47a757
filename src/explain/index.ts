/** Views of the compiler at work: its stencil objects, and how a program came to be. */
export {};

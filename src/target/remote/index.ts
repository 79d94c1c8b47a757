/** Running on other machines. */
export {};

/** `patchlab/tape`: recorded functions and their Taylor coefficients. */
export {};

/** Range checks by interval analysis. */
export {};

/** Sliders and drag handles, over the ipywidgets protocol. */
export {};

/** Sliders and drag handles, over the ipywidgets protocol. */
export { checkbox, type Control, type ControlOptions, dropdown } from "./controls.js";
export { draggable, type DraggableOptions } from "./draggable.js";
export { interact } from "./interact.js";
export { slider, type SliderOptions } from "./slider.js";

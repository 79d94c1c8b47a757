/** How the viewer's own elements look. */

export const STYLE_SHEET = `
.patchlab-space-row{display:flex;flex-wrap:wrap;align-items:flex-start;gap:4px;color:var(--jp-content-font-color1,inherit)}
.patchlab-space-row>div{max-width:100%}
.patchlab-view{display:flex;flex-wrap:wrap;align-items:center;gap:0 12px;font:12px Helvetica,Arial,sans-serif}
.patchlab-view>div{max-width:100%}
.patchlab-port{position:relative;max-width:100%;overflow:hidden;user-select:none;border-radius:6px;outline:none;background:rgba(128,136,148,.08)}
.patchlab-port:focus-within{box-shadow:inset 0 0 0 1px rgba(128,136,148,.6)}
.patchlab-port canvas{position:absolute;width:100%;height:100%;cursor:move;outline:none}
.patchlab-port svg{position:absolute;width:100%;height:100%;pointer-events:none;fill:none;stroke-linecap:round;stroke-linejoin:round}
.patchlab-port text{fill:currentColor;text-anchor:middle;dominant-baseline:central}
.patchlab-heading{position:absolute;left:10px;top:7px;pointer-events:none}
.patchlab-heading b{display:block;font-size:13px;margin-bottom:3px}
.patchlab-heading span{display:inline-block;margin-right:12px}
.patchlab-heading i{display:inline-block;width:16px;height:4px;margin:0 5px 2px 0;border-radius:2px}
.patchlab-help{position:absolute;right:8px;bottom:5px;font-size:11px;opacity:0;pointer-events:none}
.patchlab-port:hover .patchlab-help{opacity:.6}
.patchlab-port .patchlab-catch{stroke:transparent;stroke-width:14;pointer-events:stroke;cursor:grab;touch-action:none}
.patchlab-port .patchlab-arrow{stroke-width:3}
.patchlab-port .patchlab-ring{stroke-width:2;opacity:.7}
.patchlab-port .patchlab-catch:hover+path{stroke-width:5;opacity:1}
.patchlab-port .patchlab-handle{stroke:#fff;stroke-width:2;pointer-events:all;cursor:grab;touch-action:none}
.patchlab-handle:focus:not(:focus-visible){outline:none}
.patchlab-caption{width:0;min-width:100%;white-space:nowrap;min-height:18px;padding-top:4px;font-variant-numeric:tabular-nums}
.patchlab-caption:empty,.patchlab-dials:empty{display:none}
.patchlab-dials{display:grid;grid-template-columns:auto 150px 44px;gap:8px;align-items:center;max-height:440px;overflow:auto}
.patchlab-dials label{display:contents}
.patchlab-dials output{text-align:right;font-variant-numeric:tabular-nums}
.patchlab-player{display:flex;gap:8px;align-items:center;padding-top:4px}
.patchlab-player[hidden]{display:none}
.patchlab-player input{flex:1}
.patchlab-player button{width:56px;font:inherit;cursor:pointer}
.patchlab-view input{accent-color:#3d8be0;min-width:0}
`;

/**
 * The browser's half of a picture with draggable points, as a module for anywidget.
 *
 * The kernel sets `frame`. This sets `ready` once it is shown, and sends `pointer:NAME` with the pixel
 * that a point has been moved to. At most two moves are under way, and those that come meanwhile are
 * merged, so a slow kernel gets the newest position and no backlog. With only one, each answer waits
 * about 40 ms for a delayed TCP acknowledgement; the second move carries that acknowledgement at once.
 */
export const STAGE_SCRIPT = `
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const HANDLE = "position:absolute;width:28px;height:28px;margin:-14px;border-radius:50%;cursor:grab;touch-action:none";

function add(parent, tag, css = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.style.cssText = css;
  return child;
}

// Replaces only what differs, so that the axes and a background are not laid out again.
function patch(shown, next) {
  if (shown.isEqualNode(next)) return;
  if (!shown.cloneNode().isEqualNode(next.cloneNode())) return shown.replaceWith(next);
  const [old, fresh] = [[...shown.childNodes], [...next.childNodes]];
  if (old.length !== fresh.length) return shown.replaceChildren(...fresh);
  old.forEach((child, i) => patch(child, fresh[i]));
}

function render({ model, el }) {
  const [style, before] = [add(el, "style"), add(el, "span")];
  const stage = add(el, "div", "position:relative;display:inline-block;vertical-align:top;max-width:100%;user-select:none");
  const image = add(stage, "div", "display:flex;cursor:crosshair;contain:paint");
  const after = add(el, "span");
  const handles = new Map();
  let frame, dragged, waiting, underWay = 0;
  el.style.color = "var(--jp-content-font-color1, inherit)";
  style.textContent = model.get("hiding") + ".patchlab-stage [role=img]>svg{max-width:100%;height:auto;pointer-events:none}";
  stage.className = "patchlab-stage";
  image.setAttribute("role", "img");

  function place(handle, x, y) {
    Object.assign(handle, { x, y });
    handle.node.style.left = (100 * x) / frame.width + "%";
    handle.node.style.top = (100 * y) / frame.height + "%";
  }

  function move(handle, x, y) {
    const { left, top, width, height } = frame.area;
    place(handle, Math.max(left, Math.min(left + width, x)), Math.max(top, Math.min(top + height, y)));
    waiting = { ...waiting, ["pointer:" + handle.name]: [handle.x, handle.y] };
    sendMoves();
  }

  function sendMoves() {
    if (!waiting || underWay >= 2) return;
    underWay++;
    model.send(waiting, { iopub: { status } });
    waiting = undefined;
  }

  function status({ content }) {
    if (content.execution_state !== "idle") return;
    underWay--;
    sendMoves();
  }

  function handleFor(name) {
    if (handles.has(name)) return handles.get(name);
    const handle = { name, node: add(stage, "div", HANDLE) };
    Object.assign(handle.node, { className: "patchlab-handle", tabIndex: 0, title: name });
    handle.node.dataset.lmSuppressShortcuts = "true";
    handle.node.addEventListener("keydown", (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      event.stopPropagation();
      const [dx, dy] = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? 20 : 4));
      move(handle, handle.x + dx, handle.y + dy);
    });
    handles.set(name, handle);
    return handle;
  }

  function pixelOf(event) {
    const box = image.getBoundingClientRect();
    const zoom = frame.width / box.width;
    return [(event.clientX - box.left) * zoom, (event.clientY - box.top) * zoom];
  }

  stage.addEventListener("pointerdown", (event) => {
    // A finger beside the points scrolls the page.
    if (event.button !== 0 || (event.pointerType === "touch" && event.target === image)) return;
    const [x, y] = pixelOf(event);
    const distance = (handle) => Math.hypot(handle.x - x, handle.y - y);
    [dragged] = [...handles.values()].sort((a, b) => distance(a) - distance(b));
    stage.setPointerCapture(event.pointerId);
    if (event.target === image) move(dragged, x, y);
  });
  stage.addEventListener("pointermove", (event) => dragged && move(dragged, ...pixelOf(event)));
  stage.addEventListener("lostpointercapture", () => {
    dragged = undefined;
    placeHandles();
  });

  function placeHandles() {
    for (const { name, x, y } of frame.handles) {
      if (handleFor(name) !== dragged) place(handleFor(name), x, y);
    }
  }

  function draw() {
    const previous = frame;
    frame = model.get("frame");
    stage.style.visibility = frame?.svg ? "" : "hidden";
    // With no frame, it has not begun, or a live 3D view has taken over.
    el.style.display = frame ? "" : "none";
    if (!frame) return stage.replaceChildren(image), handles.clear();
    if (frame.before !== previous?.before) before.innerHTML = frame.before;
    if (frame.after !== previous?.after) after.innerHTML = frame.after;
    if (!frame.svg) return;
    image.setAttribute("aria-label", frame.description);
    const next = image.cloneNode();
    next.innerHTML = frame.svg;
    patch(image, next);
    placeHandles();
  }

  model.on("change:frame", draw);
  draw();
  model.set("ready", true);
  model.save_changes();
  return () => model.off("change:frame", draw);
}

export default { render };
`;

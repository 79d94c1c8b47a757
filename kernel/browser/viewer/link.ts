/** The line to the kernel: geometry comes in once, and the user's moves go out with no backlog. */
import type { AssetId, PartMoves, ToKernel } from "../../widgets/space/contract.js";

type Status = (message: { content: { execution_state: string } }) => void;

/** As much of anywidget's model as the viewer uses. */
export interface Model {
  get(name: string): unknown;
  on(event: string, listener: (...args: never[]) => void): void;
  off(event: string, listener: (...args: never[]) => void): void;
  send(content: ToKernel, callbacks?: { iopub: { status: Status } }): void;
}

/** With only one, each answer would wait for a delayed TCP acknowledgement. */
const MOST_UNDER_WAY = 2;

/** What any view of this page still holds. */
const onPage = new Map<AssetId, WeakRef<ArrayBuffer>>();

export class Link {
  /** The assets of the present frame, and those that have come ahead of the next. */
  private held = new Map<AssetId, ArrayBuffer>();
  private readonly asked = new Set<AssetId>();
  private waiting: PartMoves | undefined;
  private underWay = 0;
  private isShort = false;

  /** @param retry Is called when assets have come that a frame was short of. */
  constructor(
    private readonly model: Model,
    private readonly retry: () => void,
  ) {
    model.on("msg:custom", this.receive);
  }

  /** Whether the kernel has yet to answer the user's last move. */
  get isBehind(): boolean {
    return this.waiting !== undefined || this.underWay > 1;
  }

  bytesOf(id: AssetId): ArrayBuffer {
    return this.held.get(id)!;
  }

  /** Whether all these are here. It asks for those that are not, and lets go of any others. */
  gather(ids: readonly AssetId[]): boolean {
    const found = ids.map((id) => [id, this.held.get(id) ?? onPage.get(id)?.deref()] as const);
    const missing = found.filter(([, bytes]) => !bytes).map(([id]) => id);
    this.isShort = missing.length > 0;
    if (!this.isShort) this.held = new Map();
    for (const [id, bytes] of found) if (bytes) this.held.set(id, bytes);
    const need = missing.filter((id) => !this.asked.has(id));
    for (const id of need) this.asked.add(id);
    if (need.length > 0) this.model.send({ need });
    return !this.isShort;
  }

  /** Moves that come while the kernel is busy are merged, so it gets only the newest. */
  move(part: number, { grips, dials, isHeld = false }: Partial<PartMoves>): void {
    const earlier = this.waiting?.part === part ? this.waiting : undefined;
    this.waiting = {
      part,
      grips: { ...earlier?.grips, ...grips },
      dials: { ...earlier?.dials, ...dials },
      isHeld,
    };
    this.flush();
  }

  stop(): void {
    this.model.off("msg:custom", this.receive);
  }

  private flush(): void {
    const moves = this.waiting;
    if (!moves || this.underWay >= MOST_UNDER_WAY) return;
    this.waiting = undefined;
    this.underWay++;
    const status: Status = ({ content }) => {
      if (content.execution_state !== "idle") return;
      this.underWay--;
      this.flush();
    };
    this.model.send({ moves }, { iopub: { status } });
  }

  private readonly receive = (
    { assets = [] }: { assets?: AssetId[] },
    buffers: ArrayBufferView[],
  ): void => {
    for (const [id, reference] of onPage) if (!reference.deref()) onPage.delete(id);
    assets.forEach((id, i) => {
      const { buffer, byteOffset, byteLength } = buffers[i];
      // A copy is aligned for floats, wherever in a message it lay.
      const bytes =
        onPage.get(id)?.deref() ??
        (buffer.slice(byteOffset, byteOffset + byteLength) as ArrayBuffer);
      this.held.set(id, bytes);
      onPage.set(id, new WeakRef(bytes));
      this.asked.delete(id);
    });
    if (this.isShort) this.retry();
  };
}

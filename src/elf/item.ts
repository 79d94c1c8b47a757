/** What the header, sections, symbols and the rest share: raw fields that explain themselves. */
import { type Listing, Presented, type RecordView } from "./presenter.js";

/** One record of an ELF file. */
export abstract class ElfItem extends Presented {
  /** The fields as they are in the file, under the names that the ELF standard gives them. */
  abstract get raw(): Readonly<Record<string, number | bigint>>;

  /** Plain data. Addresses and addends are strings that `BigInt()` reads back without loss. */
  abstract toJSON(): Record<string, unknown>;

  /** Every raw field, with its value, what that value means, and what the field is for. */
  explain(): Listing {
    return this.view.explain(this);
  }

  /** @internal */
  protected abstract override get view(): RecordView<this>;
}

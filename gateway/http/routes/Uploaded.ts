/** What an upload is answered with. */
export interface Uploaded {
  index: string;
  documents: number;
  skipped: number;
  /** Unknown where the load goes in batches. */
  replaced?: number;
  badRows: string[];
  warnings: string[];
}

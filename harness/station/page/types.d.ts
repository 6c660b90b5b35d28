// What the station sends and takes: src/web/view.rs, action.rs and archive.rs.

export type Verdict = "pass" | "fail" | "inconclusive" | "error" | "aborted";
export type Disposition = "accept" | "reject" | "incomplete";

export interface View {
  version: number;
  prompt: number;
  is_busy: boolean;
  is_powered: boolean;
  in_the_socket: string;
  stage: string | null;
  notice: string | null;
  specs: string[];
  aqls: string[];
  examples: string[];
  example: number;
  camera: string | null;
  glass_by: string;
  frame: { id: number } | null;
  lot: Lot | null;
  question: { text: string; dots: string[] } | null;
  unit: Unit | null;
  messages: string[];
}

export interface Lot {
  name: string;
  spec: string;
  supplier: string | null;
  adapter: string;
  glass: "operator" | "camera" | null;
  sample: number;
  accept: number;
  reject: number;
  inspected: number;
  defective: number;
  beyond_the_sample: number;
  minor: { found: number; accept: number; reject: number } | null;
  unresolved: string[];
  disposition: Disposition;
  why: string;
}

export interface Unit {
  id: number;
  serial: string;
  verdict: Verdict;
  headline: string;
  cause: string | null;
  reasons: string[];
  dot_map: string[];
  counts_as: Verdict | null;
  may_be_dead: boolean;
  is_marginal: boolean;
  minor_defects: string[];
}

export type RemarkKind = "retest" | "void" | "minor" | "clean";

export type Action =
  | "close"
  | "next"
  | { start: Record<string, string | boolean | null> }
  | { open: string }
  | { scan: string }
  | { dead: string }
  | Partial<Record<RemarkKind, { serial: string; text: string }>>
  | { answer: boolean }
  | { glass: string }
  | { example: number };

export interface LotEntry {
  name: string;
  spec: string;
  supplier: string | null;
  started: string;
  simulated: boolean;
  disposition: Disposition;
  sample: number;
  inspected: number;
  defective: number;
}

export interface Archive {
  lots: LotEntry[];
  suppliers: { supplier: string | null; simulated: boolean; lots: number; rejected: number; inspected: number; passed: number }[];
  problems: string[];
}

export interface Found {
  found: number;
  units: { serial: string; lot: string; simulated: boolean; verdict: Verdict | null; attempts: number }[];
}

// What documents.py, assembly.py and review/corpus.py write. Times are seconds, and frequencies hertz.

type Role = "start" | "end" | "landmark" | "identity" | "context" | "proposal" | "decision" | "measure";

interface Span {
  start: number;
  end: number;
}

interface Cell extends Span {
  text: string;
}

interface Phone extends Cell {
  certainty: number | null; // a TextGrid under review has them only for its places
  startCertainty: number | null;
  heard?: string | null;
  why?: Explanation;
  isCorrected?: boolean;
  isStartCorrected?: boolean;
  isLabelCorrected?: boolean;
  origin?: number; // in a review, its index in the saved tier
  measures?: { name: string; value: string | null; flag: string | null }[];
  tracks?: Record<string, [number, number][]>; // pairs of a time and a frequency
  vot?: Cell;
}

interface Mora extends Cell {
  tone?: string;
  dictionaryTone?: string | null;
}

interface Mark {
  shape: "band" | "crossing" | "peak" | "formant" | "cutoff";
  span: [number, number];
  band: [number, number];
  time: number | null;
  hertz: number | null;
}

interface Evidence {
  rule: string;
  role: Role;
  text?: string;
  value?: number;
  unit?: string;
  mark?: Mark;
  membership?: string;
  factor?: number;
}

interface Explanation {
  decisions: { subject: "label" | "start" | "end"; text: string; grounds: number[] }[]; // indices of the evidence
  evidence: Evidence[]; // the decisions' grounds come first
  idleRules: string[];
  rivals: { phoneme: string; certainty: number; rule: string; objection?: Evidence }[];
  network: { phoneme: string; value: number }[];
  ruleFactor: number;
  networkFactor: number;
}

interface Tiers {
  phones: Phone[];
  moras: Mora[];
  words: Cell[];
}

interface Speaker extends Tiers {
  name: string | null; // null for the only one
  tierNames: Record<keyof Tiers, string>;
  channel: number | null; // null for the mix
  turns?: Turns | null; // in a review, with a timed transcript
  rewordings?: Rewording[]; // unsaved
  pitchRange?: [number, number] | null;
}

interface Turns {
  speaker: string;
  canBeCut: boolean;
  cells: Cell[];
}

interface Tier {
  name: string;
  cells: Cell[];
  hasPoints: boolean;
}

interface Reading {
  speakers: Speaker[];
  kept: Tier[]; // the transcript's own, to be saved with the result
  doubts: (Cell & { kind: string; speaker: string | null })[];
  spelling: string;
  rules: Record<string, string>;
  memberships: Record<string, [number, number][]>;
  headings: Record<Role, string>;
}

interface Companions {
  transcript: string;
  timed?: string | null; // says what the timed transcript is, if there is one
  reference: Cell[];
  problems: string[];
}

interface Place {
  grid: number;
  id: number; // within its grid
  kind: "word" | "boundary" | "label";
  word?: Cell & { doubt: string | null }; // without text where speech may have no words
  certainty: number;
  start: number;
}

interface Queue {
  names: string[]; // of the grids
  places: Place[];
  reviewed: number;
  passed: number; // how many of the places come before the one where the user stopped
  showing: string; // the kind that they had chosen
}

interface Rewording {
  stretch: Span; // the rest is the server's own
}

interface Realigned {
  phones: (Cell & { is_start_fixed: boolean; is_label_fixed: boolean })[];
  moras: Cell[];
  words: Cell[];
  rewording: Rewording;
  notices: string[];
}

interface Grid {
  reading: Reading;
  found: ({ speaker: number; index: number } | null)[]; // by a place's id
}

interface Setup {
  colours: Record<Role, string>;
  doubtColour: string;
  doubtfulBoundaryColour: string;
  doubtfulCertainty: number;
  // A page with a server behind it has these,
  recordings: string[];
  languages: string[];
  transcript: string | null;
  audioPattern: string;
  companionSuffixes: string[];
  // a review has this,
  isReview?: boolean;
  // and a page in a file has this.
  fixed?: { name: string; reading: Reading; companions: Companions; wav: string; channels: Record<string, string> };
}

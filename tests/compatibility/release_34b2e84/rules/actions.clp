; format_version = 1
;;; Every action.

(defrule my-weigh
  "Independent evidence."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (weigh ?id my-rising (stated "my quantity" "" 5 ?s ?e)))

(defrule my-demand
  "A necessary condition."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (demand ?id my-certain (duration ?s ?e)))

(defrule my-suffice
  "A sufficient condition."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (suffice ?id my-never (duration ?s ?e)))

(defrule my-place
  "A boundary near the rough edge."
  (context (id ?c) (class vowel) (side start) (edge ?t))
  =>
  (place ?c my-neutral (share-of ?t (+ ?t 10) 0)))

(defrule my-place-far
  "A boundary at any distance from the rough edge."
  (context (id ?c) (class vowel) (side end) (edge ?t))
  =>
  (place-far ?c my-neutral (share-of (- ?t 10) ?t 1)))

(defrule my-assume-variant
  "Two ways to say a vowel, of which only the first is borne out."
  (context (candidate ?id) (class vowel) (side start) (from ?from) (to ?to))
  (not (variant (candidate ?id) (name my-plain)))
  =>
  (bind ?plain (assume-variant ?id my-plain ?from ?to))
  (bind ?odd (assume-variant ?id my-odd ?from ?to))
  (weigh ?plain my-certain (duration ?from ?to))
  (weigh ?odd my-never (duration ?from ?to))
  (forbid ?plain ?odd))

(defrule my-place-assuming
  "A boundary under a variant."
  (context (id ?c) (candidate ?id) (side start) (edge ?t))
  (variant (id ?variant) (candidate ?id) (name my-plain))
  =>
  (place-assuming ?c my-neutral ?variant (share-of ?t (+ ?t 10) 0)))

(defrule my-locate
  "A landmark for other rules."
  (candidate (id ?id) (class vowel) (from ?from) (to ?to))
  =>
  (locate ?id my-middle (share-of ?from ?to 0.5)))

(defrule my-propose
  "Loud regions are cues."
  (stage cues)
  =>
  (propose vowel (regions 30 1000 (over (band 0 1000) -10) (under (centre 0 8000) 4000))))

(defrule my-propose-between
  "A cue without a measurement."
  (stage cues)
  (stretch (end ?end&:(> (overlap 0 ?end 200 260) 0)))
  =>
  (propose-between vowel 200 260))

(defrule my-assume-neighbour
  "A vowel may follow a nasal."
  (stage contexts)
  ?candidate <- (candidate (id ?id) (class vowel) (source spotting) (from ?from))
  =>
  (demand (assume-neighbour ?candidate start nasal ?from) my-never (duration ?from (+ ?from 10))))

(defrule my-decision
  "Leaves a note, a value and a rival in the record of each vowel."
  (stage finishing)
  (chosen (id ?id) (class vowel) (start ?s) (end ?e))
  =>
  (note ?id decision)
  (rest-on ?id (new-id) context)
  (decide-by ?id (duration ?s ?e))
  (beat ?id nil o (cf-scale (cf-combine (membership my-rising 1) -0.9) 1)))

(defrule my-split-chosen
  "Cuts one /a/ into /a/ and /o/."
  (declare (salience -100))
  (stage finishing)
  (not (aligning))
  (not (my-split-done))
  ?chosen <- (chosen (phoneme a) (start ?s) (end ?e))
  =>
  (assert (my-split-done))
  (split-chosen ?chosen (on-grid (halfway ?s ?e)) a vowel o vowel))

;;; What the actions leave for other rules

(defrule my-found-place
  "The boundary of my-place exists."
  (declare (salience 100))
  (evidence (about ?id) (rule my-place))
  (boundary (id ?id) (side start) (variant nil))
  =>)

(defrule my-found-place-far
  "The boundary of my-place-far exists."
  (declare (salience 100))
  (evidence (about ?id) (rule my-place-far))
  (boundary (id ?id) (side end))
  =>)

(defrule my-found-place-assuming
  "The boundary of my-place-assuming exists, and names its variant."
  (declare (salience 100))
  (variant (id ?variant) (name my-plain))
  (boundary (variant ?variant))
  =>)

(defrule my-found-variant "The variant was borne out." (holds (name my-plain)) =>)

(defrule my-found-landmark "The landmark exists." (landmark (name my-middle)) =>)

(defrule my-found-cue
  "The cue of my-propose exists."
  (declare (salience 100))
  (evidence (about ?id) (rule my-propose))
  (cue (id ?id) (class vowel))
  =>)

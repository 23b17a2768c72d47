; format_version = 1
;;; Every template with all its slots, and every stage. The salience lets a rule see facts that are soon taken away.

(defrule my-template-integration
  "Matches every slot of integration."
  (declare (salience 100))
  (exists (integration (candidates ?candidates) (rules ?rules) (selective ?selective) (close ?close)
    (reject-filter ?reject-filter) (k ?k) (rule-weight ?rule-weight) (beam ?beam)
    (hinted-beam ?hinted-beam) (least-certainty ?least-certainty) (least-activation ?least-activation)))
  =>)

(defrule my-template-stretch
  "Matches every slot of stretch."
  (declare (salience 100))
  (exists (stretch (end ?end)))
  =>)

(defrule my-template-sound
  "Matches every slot of sound."
  (declare (salience 100))
  (exists (sound (phoneme ?phoneme) (class ?class) (traits $?traits) (long ?long) (devoiced ?devoiced)
    (palatalised ?palatalised)))
  =>)

(defrule my-template-request
  "Matches every slot of request."
  (declare (salience 100))
  (exists (request (id ?id) (query $?query)))
  =>)

(defrule my-template-inquiry
  "Matches every slot of inquiry."
  (declare (salience 100))
  (exists (inquiry (measurement ?measurement) (about ?about) (name ?name) (variant ?variant) (rule ?rule)
    (firing ?firing) (use ?use)))
  =>)

(defrule my-template-measured
  "Matches every slot of measured."
  (declare (salience 100))
  (exists (measured (id ?id) (value ?value) (time ?time) (end ?end)))
  =>)

(defrule my-template-activation
  "Matches every slot of activation."
  (declare (salience 100))
  (exists (activation (measurement ?measurement) (phoneme ?phoneme) (value ?value) (rank ?rank)))
  =>)

(defrule my-template-spot
  "Matches every slot of spot."
  (declare (salience 100))
  (exists (spot (measurement ?measurement) (id ?id) (phoneme ?phoneme) (from ?from) (to ?to)
    (probability ?probability) (best ?best)))
  =>)

(defrule my-template-link
  "Matches every slot of link."
  (declare (salience 100))
  (exists (link (before ?before) (after ?after) (time ?time) (cost ?cost)))
  =>)

(defrule my-template-firing
  "Matches every slot of firing."
  (declare (salience 100))
  (exists (firing (rule my-template-stretch) (number ?number)))
  =>)

(defrule my-template-evidence
  "Matches every slot of evidence."
  (declare (salience 100))
  (exists (evidence (about ?about) (rule ?rule) (firing ?firing) (role ?role) (relation ?relation) (cf ?cf)
    (membership ?membership) (measurement ?measurement) (value ?value) (time ?time) (end ?end)))
  =>)

(defrule my-template-rests-on
  "Matches every slot of rests-on."
  (declare (salience 100))
  (exists (rests-on (id ?id) (on ?on) (role ?role)))
  =>)

(defrule my-template-tally
  "Matches every slot of tally."
  (declare (salience 100))
  (exists (tally (about ?about) (and-cf ?and-cf) (or-cf ?or-cf) (comb-cf ?comb-cf)))
  =>)

(defrule my-template-cue
  "Matches every slot of cue."
  (declare (salience 100))
  (exists (cue (id ?id) (class ?class) (from ?from) (to ?to)))
  =>)

(defrule my-template-onset
  "Matches every slot of onset."
  (declare (salience 100))
  (exists (onset (id ?id) (time ?time)))
  =>)

(defrule my-template-tempo
  "Matches every slot of tempo."
  (declare (salience 100))
  (exists (tempo (phoneme-ms ?phoneme-ms)))
  =>)

(defrule my-template-candidate
  "Matches every slot of candidate."
  (declare (salience 100))
  (exists (candidate (id ?id) (class ?class) (phoneme ?phoneme) (traits $?traits) (from ?from) (to ?to)
    (probability ?probability) (source ?source)))
  =>)

(defrule my-template-context
  "Matches every slot of context."
  (declare (salience 100))
  (exists (context (id ?id) (candidate ?candidate) (class ?class) (traits $?traits) (source ?source) (side ?side)
    (neighbour ?neighbour) (edge ?edge) (from ?from) (to ?to)))
  =>)

(defrule my-template-variant
  "Matches every slot of variant."
  (declare (salience 100))
  (exists (variant (id ?id) (candidate ?candidate) (name ?name) (from ?from) (to ?to)))
  =>)

(defrule my-template-nogood
  "Matches every slot of nogood."
  (declare (salience 100))
  (exists (nogood (one ?one) (other ?other)))
  =>)

(defrule my-template-landmark
  "Matches every slot of landmark."
  (declare (salience 100))
  (exists (landmark (about ?about) (name ?name) (time ?time) (value ?value) (measurement ?measurement)))
  =>)

(defrule my-template-boundary
  "Matches every slot of boundary."
  (declare (salience 100))
  (exists (boundary (id ?id) (candidate ?candidate) (side ?side) (neighbour ?neighbour) (context ?context)
    (variant ?variant) (time ?time) (cf ?cf)))
  =>)

(defrule my-template-belief
  "Matches every slot of belief."
  (declare (salience 100))
  (exists (belief (id ?id) (cf ?cf)))
  =>)

(defrule my-template-holds
  "Matches every slot of holds."
  (declare (salience 100))
  (exists (holds (variant ?variant) (candidate ?candidate) (name ?name)))
  =>)

(defrule my-template-pairing
  "Matches every slot of pairing."
  (declare (salience 100))
  (exists (pairing (candidate ?candidate) (start ?start) (end ?end) (cf ?cf)))
  =>)

(defrule my-template-segment
  "Matches every slot of segment."
  (declare (salience 100))
  (exists (segment (id ?id) (class ?class) (phoneme ?phoneme) (traits $?traits) (source ?source) (start ?start)
    (end ?end) (left ?left) (right ?right)))
  =>)

(defrule my-template-verdict
  "Matches every slot of verdict."
  (declare (salience 100))
  (exists (verdict (id ?id) (phoneme ?phoneme) (start ?start) (end ?end) (rule-cf ?rule-cf) (network-cf ?network-cf)
    (cf ?cf) (gain ?gain)))
  =>)

(defrule my-template-offer
  "Matches every slot of offer."
  (declare (salience 100))
  (exists (offer (before ?before) (after ?after) (time ?time) (score ?score)))
  =>)

(defrule my-template-reach
  "Matches every slot of reach."
  (declare (salience 100))
  (exists (reach (id ?id) (via ?via) (time ?time) (score ?score)))
  =>)

(defrule my-template-claim
  "Matches every slot of claim."
  (declare (salience 100))
  (exists (claim (id ?id) (phoneme ?phoneme) (class ?class) (start ?start) (end ?end) (cf ?cf) (part ?part)
    (settled ?settled)))
  =>)

(defrule my-template-chosen
  "Matches every slot of chosen."
  (declare (salience 100))
  (exists (chosen (id ?id) (phoneme ?phoneme) (class ?class) (start ?start) (end ?end) (cf ?cf)))
  =>)

(defrule my-template-next
  "Matches every slot of next."
  (declare (salience 100))
  (exists (next (before ?before) (after ?after) (time ?time)))
  =>)

(defrule my-template-rival
  "Matches every slot of rival."
  (declare (salience 100))
  (exists (rival (id ?id) (loser ?loser) (phoneme ?phoneme) (cf ?cf) (rule ?rule)))
  =>)

(defrule my-stage-cues "Fires when the stage begins." (stage cues) =>)

(defrule my-stage-onsets "Fires when the stage begins." (stage onsets) =>)

(defrule my-stage-candidates "Fires when the stage begins." (stage candidates) =>)

(defrule my-stage-contexts "Fires when the stage begins." (stage contexts) =>)

(defrule my-stage-selection "Fires when the stage begins." (stage selection) =>)

(defrule my-stage-weighing "Fires when the stage begins." (stage weighing) =>)

(defrule my-stage-verdicts "Fires when the stage begins." (stage verdicts) =>)

(defrule my-stage-determination "Fires when the stage begins." (stage determination) =>)

(defrule my-stage-joining "Fires when the stage begins." (stage joining) =>)

(defrule my-stage-finishing "Fires when the stage begins." (stage finishing) =>)

(defrule my-aligning "Fires when there is a transcript." (aligning) =>)

(defrule my-salience-pruning "Uses a named salience." (declare (salience ?*pruning*)) (stage finishing) =>)

(defrule my-salience-preparing "Uses a named salience." (declare (salience ?*preparing*)) (stage finishing) =>)

(defrule my-salience-deciding "Uses a named salience." (declare (salience ?*deciding*)) (stage finishing) =>)

(defrule my-salience-fallback "Uses a named salience." (declare (salience ?*fallback*)) (stage finishing) =>)

(defrule my-salience-last "Uses a named salience." (declare (salience ?*last*)) (stage finishing) =>)

;;; The facts that rules reason with. Times are milliseconds from the start of the stretch.
;;; Cues, candidates, contexts, boundaries and measurements all draw their ids from one counter.

(defglobal
  ?*pruning* = 30      ; take away what is beaten, before anything builds on it
  ?*preparing* = 20    ; finish a stage's groundwork
  ?*deciding* = -10    ; choose, once the ordinary rules have spoken
  ?*fallback* = -20    ; act only where no other rule did
  ?*last* = -30)

;;; Settings

(deftemplate integration
  "How rules and networks combine: one entry of integrations.toml."
  (slot candidates (allowed-values spotting cues))
  (slot rules (allowed-values TRUE FALSE))
  (slot selective (allowed-values TRUE FALSE))
  (slot close (allowed-values TRUE FALSE))
  (slot reject-filter (allowed-values TRUE FALSE))
  (slot k) (slot rule-weight) (slot beam) (slot hinted-beam)
  (slot least-certainty) (slot least-activation))

(deftemplate stretch (slot end))

(deftemplate sound
  "One phoneme of the language, and the symbols of its other forms."
  (slot phoneme) (slot class) (multislot traits) (slot long) (slot devoiced) (slot palatalised))

;; For a pattern that asks about more than one trait, in whichever order they stand.
(deffunction has-trait (?trait $?traits) (neq (member$ ?trait ?traits) FALSE))
(deffunction lacks-trait (?trait $?traits) (not (member$ ?trait ?traits)))

;;; Measuring

(deftemplate request
  "A question for the signal server."
  (slot id) (multislot query))

(deftemplate inquiry
  "What to do with the answers to a request."
  (slot measurement) (slot about) (slot name) (slot variant) (slot rule) (slot firing)
  (slot use (allowed-values comb and or boundary far-boundary landmark cue decision identification spotting report)))

(deftemplate measured
  "One answer. An event has a time, and a region a time and an end."
  (slot id) (slot value) (slot time) (slot end))

(deftemplate activation (slot measurement) (slot phoneme) (slot value) (slot rank))

(deftemplate spot
  "It is `contested` if the network could as well hear something else there: along a transcript, what is `heard`."
  (slot measurement) (slot id) (slot phoneme) (slot from) (slot to) (slot probability) (slot best)
  (slot contested) (slot heard)
  (slot shortfall (default 0.0)))  ; of its probability by the sound alone, below the network's usual one

(deftemplate link
  "The network lets spot `after` follow spot `before`. Spot 0 is the edge of the stretch."
  (slot before) (slot after) (slot time) (slot cost))

(deftemplate fixed-start
  "A person's correction has settled where this spot starts."
  (slot id))

;;; The record

(deftemplate firing (slot rule) (slot number))

(deftemplate evidence
  (slot about) (slot rule) (slot firing)
  (slot role (allowed-values identity proposal landmark decision measure))
  (slot relation (allowed-values none comb and or))
  (slot cf (default 0.0)) (slot membership) (slot measurement) (slot value) (slot time) (slot end))

(deftemplate rests-on
  "The evidence about `on` belongs in the explanation of `id`."
  (slot id) (slot on) (slot role (allowed-values proposal context start end same)))

(deftemplate offered
  "A boundary as it was found, whatever became of it."
  (slot id) (slot candidate) (slot side) (slot neighbour) (slot variant) (slot time) (slot cf))

(deftemplate lost-offer (slot after) (slot boundary) (slot rule))

(deftemplate seconding-offer
  "Another boundary that would have put the start of `after` at the same time."
  (slot after) (slot boundary))

(deftemplate renaming
  "The chosen phoneme `id` has another symbol because this variant holds."
  (slot id) (slot variant))

(deftemplate challenge
  "What the network hears in the place of a transcript's phoneme is weighed as the candidate `challenger`."
  (slot id) (slot challenger))

(deftemplate tally
  "The order-free certainty triple of one hypothesis."
  (slot about) (slot and-cf (default 1.0)) (slot or-cf (default -1.0)) (slot comb-cf (default 0.0)))

;;; Hypotheses, in the order in which they arise

(deftemplate cue
  "A coarse feature that suggests a phoneme class, or silence."
  (slot id) (slot class) (slot from) (slot to))

(deftemplate onset
  "Sound begins here after a pause."
  (slot id) (slot time))

(deftemplate tempo (slot phoneme-ms))

(deftemplate candidate
  "A phoneme, or only a class, at a rough place."
  (slot id) (slot class) (slot phoneme) (multislot traits) (slot from) (slot to) (slot probability)
  (slot source (allowed-values spotting cue vowel-spotter)))

(deftemplate in-question
  "Whether this candidate is right may hang on the rules."
  (slot id))

(deftemplate to-weigh
  "This candidate gets a segment, for rules to weigh."
  (slot id))

(deftemplate context
  "The assumption that a candidate has this neighbour: a class, or devoiced. `edge` is the rough boundary."
  (slot id) (slot candidate) (slot class) (multislot traits) (slot source)
  (slot side (allowed-values start end)) (slot neighbour) (slot edge) (slot from) (slot to))

(deftemplate variant
  "The assumption that a candidate is pronounced in this way."
  (slot id) (slot candidate) (slot name) (slot from) (slot to))

(deftemplate nogood
  "Two assumptions that cannot both hold."
  (slot one) (slot other))

(deftemplate landmark (slot about) (slot name) (slot time) (slot value) (slot measurement))

(deftemplate boundary
  "A time found under an assumption set: one context, and perhaps a variant."
  (slot id) (slot candidate) (slot side) (slot neighbour) (slot context) (slot variant) (slot time) (slot cf))

(deftemplate belief
  "A context or a variant whose evidence is all in."
  (slot id) (slot cf))

(deftemplate holds
  "A variant that the evidence bore out."
  (slot variant) (slot candidate) (slot name))

(deftemplate pairing (slot candidate) (slot start) (slot end) (slot cf))

(deftemplate segment
  "A candidate with its most reliable boundaries, and the neighbours that those assume."
  (slot id) (slot class) (slot phoneme) (multislot traits) (slot source)
  (slot start) (slot end) (slot left) (slot right))

(deftemplate verdict
  "Rule and network certainty, combined. `gain` is what the rules add to a path through this segment."
  (slot id) (slot phoneme) (slot start) (slot end) (slot rule-cf) (slot network-cf) (slot cf) (slot gain))

(deftemplate offer (slot before) (slot after) (slot time) (slot score))

(deftemplate reach
  "The best path from the start of the stretch to a spot."
  (slot id) (slot via) (slot time) (slot score))

(deftemplate claim
  "A verdict competing for its time, where there is no lattice."
  (slot id) (slot phoneme) (slot class) (slot start) (slot end) (slot cf)
  (slot part (allowed-values consonants vowels)) (slot settled (default FALSE)))

(deftemplate chosen
  "A phoneme of the result. `class` is devoiced for a devoiced vowel."
  (slot id) (slot phoneme) (slot class) (slot start) (slot end) (slot cf))

(deftemplate next (slot before) (slot after) (slot time))

(deftemplate joined
  "Two neighbours met at `time`, on the `grounds` of a boundary or a note, where the candidates met at `rough`."
  (slot before) (slot after) (slot rough) (slot time) (slot grounds) (slot cf))

(deftemplate rival
  "What lost to the chosen phoneme `id`. `loser` is its verdict, if it got so far."
  (slot id) (slot loser) (slot phoneme) (slot cf) (slot rule))

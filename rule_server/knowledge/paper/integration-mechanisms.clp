;;; Komori's five mechanisms (5.3): rules segment a consonant, and a small network names it.

;; The network was taught where the consonant ends, which is before any devoiced vowel that shares its noise.
(deffunction identify-consonant (?id ?network ?start ?end ?right)
  (ask identification ?id consonant nil
       (create$ identify ?network ?start (if (eq ?right devoiced) then (max ?start (- ?end 35)) else ?end) 3)))

(defrule integration-ask-single-network
  "The network for all 18 consonants is placed by the segment's end."
  (stage weighing)
  (integration (selective FALSE))
  (segment (id ?id) (source cue) (start ?start) (end ?end) (right ?right))
  =>
  (identify-consonant ?id consonants ?start ?end ?right)
  (note ?id decision))

(defrule integration-ask-selective-network
  "The segment's class says whether it is voiced, so a smaller network for those consonants alone names it."
  (stage weighing)
  (integration (selective TRUE))
  (segment (id ?id) (source cue) (class ?class) (start ?start) (end ?end) (right ?right))
  =>
  (bind ?voiceless (member$ ?class (create$ unvoiced-stop unvoiced-fricative glottal)))
  (identify-consonant ?id (if ?voiceless then unvoiced-consonants else voiced-consonants) ?start ?end ?right)
  (note ?id decision))

(defrule integration-simple
  "The rules alone say how certain the segment is, and the network's strongest output names it."
  (stage verdicts)
  (integration (close FALSE))
  (segment (id ?id) (source cue) (start ?start) (end ?end))
  (tally (about ?id) (and-cf ?and) (or-cf ?or) (comb-cf ?comb))
  (inquiry (use identification) (about ?id) (measurement ?m))
  (activation (measurement ?m) (rank 1) (phoneme ?phoneme))
  =>
  (bind ?cf (cf-score ?and ?or ?comb))
  (assert (verdict (id ?id) (phoneme ?phoneme) (start ?start) (end ?end) (rule-cf ?cf) (network-cf 0.0) (cf ?cf)))
  (note ?id decision))

(defrule integration-close
  "The network's activation counts for the segment as far as its phoneme suits the segment's class, or else against."
  (stage verdicts)
  (integration (close TRUE) (k ?k) (rule-weight ?weight))
  (segment (id ?id) (source cue) (class ?class) (start ?start) (end ?end) (left ?left))
  (tally (about ?id) (and-cf ?and) (or-cf ?or) (comb-cf ?comb))
  (inquiry (use identification) (about ?id) (measurement ?m))
  (activation (measurement ?m) (rank 1) (phoneme ?phoneme) (value ?activation))
  =>
  (bind ?rule-cf (cf-score ?and ?or ?comb))
  (bind ?fitness (suitability ?phoneme ?class (if (eq ?left pause) then initial else medial)))
  (bind ?network-cf (* ?k ?activation ?fitness))
  (assert (verdict (id ?id) (phoneme ?phoneme) (start ?start) (end ?end) (rule-cf ?rule-cf) (network-cf ?network-cf)
                   (cf (cf-combine (cf-scale ?rule-cf ?weight) ?network-cf))))
  (decide-by ?id (stated "suitability of the phoneme for the class" "" ?fitness ?start ?end)))

(defrule integration-reject-conflict
  "A segment is rejected when the network hears no consonant there, or one that conflicts with the segment's class."
  (declare (salience ?*pruning*))
  (integration (reject-filter TRUE) (least-activation ?least))
  ?verdict <- (verdict (id ?id) (network-cf ?network-cf))
  (inquiry (use identification) (name consonant) (about ?id) (measurement ?m))
  (activation (measurement ?m) (rank 1) (value ?activation&:(or (< ?activation ?least) (< ?network-cf 0))))
  =>
  (retract ?verdict))

(defrule integration-vowel-block
  "A spotted vowel is as certain as its block is long and strong, together with the rules' checks."
  (stage verdicts)
  (segment (id ?id) (source vowel-spotter) (class ?class) (phoneme ?phoneme) (start ?start) (end ?end))
  (candidate (id ?id) (probability ?p) (from ?from) (to ?to))
  (tally (about ?id) (and-cf ?and) (or-cf ?or) (comb-cf ?comb))
  =>
  (bind ?rule-cf (cf-score ?and ?or ?comb))
  (bind ?sum (* ?p (- ?to ?from)))
  (bind ?network-cf
    (membership (if (eq ?class semivowel) then glide-block-activation else vowel-block-activation) ?sum))
  (assert (verdict (id ?id) (phoneme ?phoneme) (start ?start) (end ?end) (rule-cf ?rule-cf) (network-cf ?network-cf)
                   (cf (min ?and (cf-combine (cf-scale ?rule-cf 0.25) ?network-cf)))))
  (decide-by ?id (stated "activation summed over the block" "ms" ?sum ?from ?to)))

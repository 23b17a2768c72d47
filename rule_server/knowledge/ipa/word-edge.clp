;;; Where speech meets a pause. A word said alone starts with a long lead-in and dies away slowly, which the network,
;;; having heard sentences, takes for the pause. Each edge is looked for against the speech and against the noise.

(defrule word-edge-find-fading
  "A voiced sound before a pause lasts until it is 26 dB under its full strength, or sinks into the noise."
  (context (id ?c) (class vowel|nasal|liquid|semivowel) (side end) (neighbour pause) (edge ?t) (from ?from))
  =>
  (bind ?first (max (halfway ?from ?t) (- ?t 30)))
  (locate ?c outer-edge (falls-past (smooth-band 0 4000) -26 ?first (+ ?t 250) (highest (band 0 4000) ?from ?t)))
  (locate ?c outer-edge (falls-past (contour power_above_noise 0 4000 20 0 0 0) 9 ?first (+ ?t 250))))

(defrule word-edge-end
  "The sound ends as soon as it is either far under its own strength or lost in the noise."
  (declare (salience ?*deciding*))
  (context (id ?c) (side end) (from ?from))
  (landmark (about ?c) (name outer-edge) (time ?time))
  (not (landmark (about ?c) (name outer-edge) (time ?earlier&:(< ?earlier ?time))))
  =>
  (place-far ?c word-edge (share-of ?from ?time 1)))

(defrule word-edge-find-lead-in
  "After a pause, a prevoiced or implosive stop starts with its voicing, long before the release, and so do murmurs."
  (context (id ?c) (class voiced-stop|voiced-fricative|nasal) (side start) (neighbour pause) (edge ?t) (to ?to))
  =>
  (bind ?first (min (halfway ?t ?to) (+ ?t 20)))
  (locate ?c outer-edge (rises-past (band 0 1000) -30 ?first (- ?t 220)))
  (locate ?c outer-edge (rises-past (above-noise 0 1000) 11 ?first (- ?t 220))))

(defrule word-edge-find-friction
  "After a pause a voiceless fricative swells slowly, and starts where it rises out of the noise."
  (context (id ?c) (class unvoiced-fricative|glottal) (side start) (neighbour pause) (edge ?t) (to ?to))
  =>
  (bind ?first (min (halfway ?t ?to) (+ ?t 20)))
  (locate ?c outer-edge (rises-past (smooth-band 500 8000) -25 ?first (- ?t 150) (highest (band 500 8000) ?t (- ?to 20))))
  (locate ?c outer-edge (rises-past (contour power_above_noise 500 8000 20 0 0 0) 6 ?first (- ?t 150))))

(defrule word-edge-start
  "The sound starts only once it is both strong enough to be speech and clear of the noise."
  (declare (salience ?*deciding*))
  (context (id ?c) (side start) (to ?to))
  (landmark (about ?c) (name outer-edge) (time ?time))
  (not (landmark (about ?c) (name outer-edge) (time ?later&:(> ?later ?time))))
  =>
  (place-far ?c word-edge (share-of ?time ?to 0)))

(defrule word-edge-silent-closure
  "After a pause a voiceless closure cannot be seen. Transcribers give it a little time before the burst: here, 30 ms."
  (context (id ?c) (candidate ?id) (class unvoiced-stop) (side start) (neighbour pause) (to ?to))
  (boundary (context ?c) (time ?burst&:(> ?burst 40)) (cf ?cf&:(> ?cf 0)))
  (not (closure-given ?c))
  (not (stage selection))
  =>
  (assert (closure-given ?c))
  (place-far ?c word-edge (share-of (- ?burst 30) ?to 0)))

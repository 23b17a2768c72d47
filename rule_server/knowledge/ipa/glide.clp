;;; Joins with no edge, in a language whose sounds the network has not heard.

(defrule glide-vowel-into-vowel
  "A vowel ends where its formants have moved halfway to those of the next one."
  (context (id ?c) (candidate ?id) (class vowel) (side end) (neighbour vowel) (edge ?t) (from ?from))
  (link (before ?id) (after ?vowel) (time ?t))
  (candidate (id ?vowel) (to ?to))
  =>
  (place-far ?c formant-movement (transition-between ?from ?t ?to 0.5)))

(defrule glide-murmur-opens
  "A murmur ends where the spectrum changes most, which holds even if the vowel is no louder."
  (context (id ?c) (class nasal) (side end) (neighbour vowel) (edge ?t))
  =>
  (place-far ?c abrupt-edge (summit (spectral-change 250 4000 15) (- ?t 32.5) (+ ?t 15))))

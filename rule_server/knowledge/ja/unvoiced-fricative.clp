;;; Where Japanese fricatives are divided otherwise than the shared rules would divide them.

(defrule unvoiced-fricative-start-after-vowel
  "The fricative starts where the vowel's formants fade. Its noise is at full strength only a little later."
  (context (id ?c) (class unvoiced-fricative) (side start) (neighbour vowel|semivowel|liquid) (edge ?t))
  =>
  (place ?c power-edge (fading-near 250 2500 ?t 25)))

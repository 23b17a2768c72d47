;;; Sounds that Japanese and English lack: trills, consonants far back in the mouth, geminates and nasal sounds.

(defrule manner-trill-start
  "A trill starts with the first of its contacts, not with the deepest."
  (context (id ?c) (traits $? trill $?) (side start) (neighbour vowel) (edge ?t))
  =>
  (place ?c trill-contact (rises-past (dip 500 4000 50) 4 (- ?t 25) (+ ?t 25))))

(defrule manner-trill-end
  "A trill ends with the last of its contacts. The openings before that are part of it, though they look like the vowel."
  (context (id ?c) (traits $? trill $?) (side end) (neighbour vowel) (edge ?t))
  =>
  (place ?c trill-contact (falls-past (dip 500 4000 50) 4 (+ ?t 25) (- ?t 25))))

(defrule manner-back-approximant
  "A voiced uvular or pharyngeal has little friction. It shows as a bend in the formants, and is cut halfway along it."
  (context (id ?c) (traits $? uvular|pharyngeal $?) (class voiced-fricative|semivowel) (neighbour vowel) (edge ?t))
  =>
  (place ?c formant-movement (transition 250 3500 (- ?t 35) (+ ?t 35))))

(defrule manner-geminate-closes-early
  "A geminate is held about twice as long as the network expects, so its closing is looked for well before."
  (context (id ?c) (traits $? geminate $?) (class unvoiced-stop|voiced-stop|nasal) (side start) (neighbour vowel)
           (edge ?t))
  =>
  (place-far ?c power-edge (fading-near 500 4000 (- ?t 15) 40)))

(defrule manner-prenasalised-start
  "A prenasalised stop starts with its murmur, where the vowel's upper formants drop and the lowest goes on."
  (context (id ?c) (traits $? prenasalised $?) (side start) (neighbour vowel) (edge ?t))
  =>
  (place ?c abrupt-edge (fading-near 750 4000 ?t 30)))

(defrule manner-nasal-vowel-join
  "A nasal vowel is hardly stronger than the murmur beside it, so their join is found by the spectrum's shape."
  (context (id ?c) (class vowel) (traits $? nasalised $?) (neighbour nasal) (edge ?t))
  =>
  (place ?c formant-movement (transition 250 3500 (- ?t 35) (+ ?t 35))))

(defrule manner-double-murmur
  "Two nasals in a row share one murmur with no edge in it, and each gets half."
  (context (id ?c) (candidate ?id) (class nasal) (side end) (neighbour nasal) (from ?from) (edge ?t))
  (link (before ?id) (after ?next) (time ?t))
  (candidate (id ?next) (to ?to))
  =>
  (place-far ?c no-edge (share-of ?from ?to 0.5)))

;;; /f/, /th/, /v/ and /dh/: made with no cavity in front, so their noise is faint and flat.

(defrule weak-fricative-start
  "Its noise is too faint to mark the start, which is where the vowel before it fades."
  (context (id ?c) (class unvoiced-fricative) (traits $? weak $?) (side start) (neighbour vowel|liquid|nasal) (edge ?t))
  =>
  (place ?c opening-edge (fading-near 0 4000 ?t 25)))

(defrule weak-fricative-beside-sibilant
  "It takes over from a sibilant where the hiss drops."
  (context (id ?c) (traits $? weak $?) (side start) (neighbour unvoiced-fricative|voiced-fricative) (edge ?t))
  =>
  (place ?c secondary-edge (fading-near 3500 8000 ?t 25)))

(defrule weak-fricative-is-faint
  "Its noise above 3 kHz is far weaker than a sibilant's."
  (segment (id ?id) (traits $? weak $?) (start ?s) (end ?e))
  =>
  (weigh ?id weak-noise-level (middle (band 3000 8000) ?s ?e)))

(defrule weak-fricative-is-not-silence
  "Its noise goes on throughout, where a stop's closure would sink to the noise floor."
  (segment (id ?id) (class unvoiced-fricative) (traits $? weak $?) (start ?s) (end ?e))
  =>
  (weigh ?id weak-noise-floor (lowest (above-noise 2000 8000) (+ ?s 10) (- ?e 10))))

(defrule weak-fricative-labial-transition
  "The formants rise out of /f/ and /v/ into the vowel, as they do not out of /th/ and /dh/."
  (segment (id ?id) (traits $?traits&:(has-trait labial ?traits)&:(has-trait weak ?traits)) (end ?e) (right vowel))
  =>
  (weigh ?id labial-transition
    (minus (mean (centre 900 3000) ?e (+ ?e 10)) (mean (centre 900 3000) (+ ?e 30) (+ ?e 45)))))

(defrule weak-fricative-dental-locus
  "After /th/ and /dh/ the second formant starts from about 1.5 kHz."
  (segment (id ?id) (traits $? dental $?) (end ?e) (right vowel))
  =>
  (weigh ?id dental-locus (mean (ratio 1400 2800 750 1300) ?e (+ ?e 15))))

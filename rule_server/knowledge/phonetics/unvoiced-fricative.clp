;;; Voiceless fricatives: long, strong noise at high frequencies, and no voice.

;;; Boundaries

(defrule unvoiced-fricative-start-after-vowel
  "The fricative starts where noise above 3 kHz takes over from the vowel's lower formants."
  (context (id ?c) (class unvoiced-fricative) (side start) (neighbour vowel|semivowel|liquid) (edge ?t))
  =>
  (place ?c power-edge (rise-near (ratio 3000 8000 250 2000) ?t 30)))

(defrule unvoiced-fricative-start-after-nasal
  "After a nasal the voice may linger, so the fricative starts where its noise appears."
  (context (id ?c) (class unvoiced-fricative) (side start) (neighbour moraic-nasal|nasal) (edge ?t))
  =>
  (place ?c power-edge (rise-near (band 3000 8000) ?t 30)))

(defrule unvoiced-fricative-start-out-of-silence
  "After a pause the noise swells, and the fricative starts where it comes within 22 dB of its full strength."
  (context (id ?c) (class unvoiced-fricative) (side start) (neighbour pause) (edge ?t) (to ?to))
  =>
  (place ?c level-crossing
    (rises-past (band 2500 8000) -22 (halfway ?t ?to) (- ?t 70) (highest (band 2500 8000) ?t ?to))))

(defrule unvoiced-fricative-end-at-voice-onset
  "The fricative ends where the vowel's power below 2 kHz swells fastest."
  (context (id ?c) (class unvoiced-fricative) (side end) (neighbour vowel|semivowel|liquid|nasal) (edge ?t))
  =>
  (place ?c opening-edge (swelling-near 0 2000 ?t 25)))

(defrule unvoiced-fricative-end-where-noise-stops
  "Before a weak vowel the clearer edge is where the noise above 4 kHz stops."
  (context (id ?c) (class unvoiced-fricative) (side end) (neighbour vowel) (edge ?t))
  =>
  (place ?c secondary-edge (fall-near (band 4000 8000) ?t 25)))

;;; Is it a voiceless fricative?

(defrule unvoiced-fricative-noise-dominates
  "Noise above 3 kHz outweighs everything below 1 kHz."
  (segment (id ?id) (class unvoiced-fricative) (start ?s) (end ?e))
  (not (candidate (id ?id) (traits $? weak $?)))
  =>
  (weigh ?id fricative-balance (middle (ratio 3000 8000 0 1000) ?s ?e)))

(defrule unvoiced-fricative-no-voice
  "The voice stops for at least part of the fricative."
  (segment (id ?id) (class unvoiced-fricative) (start ?s) (end ?e) (left ~pause))
  =>
  (weigh ?id fricative-voicing (lowest (band 0 500) ?s ?e)))

(defrule unvoiced-fricative-duration
  "A voiceless fricative is among the longest consonants."
  (segment (id ?id) (class unvoiced-fricative) (start ?s) (end ?e) (left ~geminate))
  =>
  (weigh ?id fricative-duration (duration ?s ?e)))

(defrule unvoiced-fricative-no-closure
  "No silent gap comes between the vowel and the noise. A gap would make it an affricate."
  (segment (id ?id) (class unvoiced-fricative) (start ?s) (left vowel|moraic-nasal|devoiced))
  (not (candidate (id ?id) (traits $? weak $?)))
  =>
  (weigh ?id gap-before-fricative (lowest (band 0 8000) (- ?s 30) (+ ?s 30))))

(defrule unvoiced-fricative-initial-swell
  "A word-initial fricative swells gradually. An abrupt start would be an affricate's."
  (segment (id ?id) (class unvoiced-fricative) (start ?s) (left pause))
  =>
  (weigh ?id fricative-attack (rise (band 2500 8000) (- ?s 15) (+ ?s 40))))

(defrule unvoiced-fricative-not-a-breath
  "A sibilant stands well above the recording's noise at high frequencies, which a breath or steady hiss does not."
  (segment (id ?id) (class unvoiced-fricative) (start ?s) (end ?e))
  (not (candidate (id ?id) (traits $? weak $?)))
  =>
  (weigh ?id sibilant-strength (middle (above-noise 3000 8000) ?s ?e)))

;;; Which one?

(defrule unvoiced-fricative-s-cutoff
  "The small cavity in front of /s/ cuts its noise off below about 4 kHz."
  (segment (id ?id) (class unvoiced-fricative) (traits $? alveolar $?) (start ?s) (end ?e))
  =>
  (weigh ?id alveolar-cutoff (cutoff 1000 8000 (+ ?s 15) (- ?e 15) 12)))

(defrule unvoiced-fricative-sh-reaches-lower
  "The noise of /sh/ is strong already from 2.5 to 5 kHz."
  (segment (id ?id) (class unvoiced-fricative) (traits $? palatal $?) (start ?s) (end ?e))
  =>
  (weigh ?id palatal-noise-balance (middle (ratio 2500 5000 5500 8000) ?s ?e)))

(defrule unvoiced-fricative-sh-raises-f2
  "The tongue is high and forward in /sh/, so the next vowel starts with a high second formant."
  (segment (id ?id) (class unvoiced-fricative) (traits $? palatal $?) (end ?e) (right vowel))
  =>
  (weigh ?id palatal-onset (mean (ratio 2000 3500 900 1800) (+ ?e 2.5) (+ ?e 20))))

(defrule unvoiced-fricative-s-leaves-f2-mid
  "After /s/ the next vowel starts with its second formant in the middle of its range."
  (segment (id ?id) (class unvoiced-fricative) (traits $? alveolar $?) (end ?e) (right vowel))
  =>
  (weigh ?id alveolar-onset (mean (ratio 2000 3500 900 1800) (+ ?e 2.5) (+ ?e 20))))

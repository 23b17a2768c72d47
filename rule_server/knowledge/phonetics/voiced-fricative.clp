;;; Voiced fricatives: hiss and voice together, often after a brief closure.

(defrule voiced-fricative-affricated
  "After a pause or a nasal, and often elsewhere, /z/ and /j/ begin with a closure and are affricates."
  (stage contexts) (integration (rules TRUE))
  (candidate (id ?id) (class voiced-fricative) (from ?from) (to ?to))
  (not (candidate (id ?id) (traits $? weak $?)))
  =>
  (weigh (assume-variant ?id affricated ?from ?to) closure-before-hiss
         (minus (highest (band 3000 8000) (halfway ?from ?to) ?to)
                (lowest (band 3000 8000) (- ?from 20) (halfway ?from ?to)))))

;;; Boundaries

(defrule voiced-fricative-start-where-formants-fade
  "The fricative starts where the vowel's lower formants fade."
  (context (id ?c) (class voiced-fricative) (side start) (neighbour vowel|semivowel|liquid) (edge ?t))
  =>
  (place ?c power-edge (fading-near 0 2000 ?t 25)))

(defrule voiced-fricative-start-at-closure
  "An affricated one starts before its hiss, where the closure takes away the upper formants."
  (context (id ?c) (candidate ?id) (class voiced-fricative) (side start) (neighbour vowel|moraic-nasal) (edge ?t))
  (variant (id ?variant) (candidate ?id) (name affricated))
  =>
  (place-assuming ?c secondary-edge ?variant (fall (band 1500 5000) (- ?t 45) (+ ?t 15))))

(defrule voiced-fricative-start-after-pause
  "After a pause it starts with the first sound, whether voice or hiss."
  (context (id ?c) (class voiced-fricative) (side start) (neighbour pause) (edge ?t) (to ?to))
  =>
  (place ?c level-crossing (rises-past (band 0 8000) -30 (- ?t 60) (- ?to 15))))

(defrule voiced-fricative-end-at-first-formant
  "The fricative ends where the vowel's first formant swells."
  (context (id ?c) (class voiced-fricative) (side end) (neighbour vowel|semivowel|liquid) (edge ?t))
  =>
  (place ?c opening-edge (swelling-near 0 1000 ?t 25)))

(defrule voiced-fricative-end-where-hiss-stops
  "When the voice is as strong as in the vowel, the fricative ends where its hiss stops."
  (context (id ?c) (class voiced-fricative) (side end) (neighbour vowel) (edge ?t))
  =>
  (place ?c secondary-edge (fall-near (band 4000 8000) ?t 25)))

;;; Is it a voiced fricative?

(defrule voiced-fricative-hiss
  "Hiss above 3.5 kHz outweighs the formants."
  (segment (id ?id) (class voiced-fricative) (start ?s) (end ?e))
  (not (candidate (id ?id) (traits $? weak $?)))
  =>
  (weigh ?id voiced-hiss (highest (ratio 3500 8000 700 2500) ?s ?e)))

(defrule voiced-fricative-voice
  "Power below 500 Hz is suitable for a voiced fricative: present, but weaker than in a vowel."
  (segment (id ?id) (class voiced-fricative) (start ?s) (end ?e) (left ~pause))
  =>
  (weigh ?id voiced-fricative-voicing (middle (band 0 500) ?s ?e)))

(defrule voiced-fricative-periodic
  "The vocal folds keep vibrating under the hiss."
  (segment (id ?id) (class voiced-fricative) (start ?s) (end ?e))
  =>
  (weigh ?id voiced-fricative-periodicity (mean (periodicity) ?s ?e)))

(defrule voiced-fricative-duration
  "A voiced fricative is shorter than a voiceless one."
  (segment (id ?id) (class voiced-fricative) (start ?s) (end ?e))
  =>
  (weigh ?id voiced-fricative-duration (duration ?s ?e)))

(defrule voiced-fricative-formants-weaken
  "The narrow constriction weakens the formants against the next vowel, more than a glide does."
  (segment (id ?id) (class voiced-fricative) (start ?s) (end ?e) (right vowel))
  =>
  (weigh ?id voiced-fricative-weakening (minus (middle (band 400 2000) ?s ?e) (after (band 400 2000) ?e))))

;;; Which one?

(defrule voiced-fricative-z-is-high
  "The hiss of /z/ lies mostly above 5 kHz."
  (segment (id ?id) (class voiced-fricative) (traits $? alveolar $?) (start ?s) (end ?e))
  =>
  (weigh ?id z-noise-centre (mean (centre 2000 8000) (halfway ?s ?e) (- ?e 5))))

(defrule voiced-fricative-j-raises-f2
  "The tongue is high and forward in /j/, so the next vowel starts with a high second formant."
  (segment (id ?id) (class voiced-fricative) (traits $? palatal $?) (end ?e) (right vowel))
  =>
  (weigh ?id palatal-onset (mean (ratio 2000 3500 900 1800) (+ ?e 2.5) (+ ?e 20))))

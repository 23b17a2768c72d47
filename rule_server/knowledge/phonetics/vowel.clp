;;; Vowels of any quality: their edges, and what tells a true one from a transition, a breath or an echo.

;;; Variants

(defrule vowel-glottal-onset
  "A word-initial vowel often starts with a glottal catch, as abrupt as a burst."
  (context (candidate ?id) (class vowel) (side start) (neighbour pause) (edge ?t) (from ?from) (to ?to))
  (not (variant (candidate ?id) (name glottal-onset)))
  =>
  (weigh (assume-variant ?id glottal-onset ?from ?to) glottal-catch (rise (sharp-band 500 4000) (- ?t 30) (+ ?t 20))))

(defrule vowel-creaky-end
  "A word-final vowel may end in creak: still loud enough, but no longer periodic."
  (context (candidate ?id) (class vowel) (side end) (neighbour pause) (edge ?t) (from ?from) (to ?to))
  (not (variant (candidate ?id) (name creaky)))
  =>
  (bind ?variant (assume-variant ?id creaky ?from ?to))
  (weigh ?variant not-periodic (mean (periodicity) (- ?t 40) ?t))
  (demand ?variant audible-creak (highest (sharp-band 400 3000) (- ?t 25) (+ ?t 15))))

;;; Boundaries

(defrule vowel-start-after-pause
  "After a pause the vowel starts where its power comes within 20 dB of full strength."
  (context (id ?c) (class vowel) (side start) (neighbour pause) (edge ?t) (to ?to))
  =>
  (place ?c level-crossing (rises-past (band 0 4000) -20 (halfway ?t ?to) (- ?t 60) (highest (band 0 4000) ?t ?to))))

(defrule vowel-start-at-glottal-catch
  "With a glottal onset, the vowel starts at the catch."
  (context (id ?c) (candidate ?id) (class vowel) (side start) (neighbour pause) (edge ?t))
  (variant (id ?variant) (candidate ?id) (name glottal-onset))
  =>
  (place-assuming ?c power-edge ?variant (rise (sharp-band 500 4000) (- ?t 30) (+ ?t 20))))

(defrule vowel-end-fading
  "Before a pause the vowel fades, and ends where it is 22 dB under its full strength."
  (context (id ?c) (class vowel) (side end) (neighbour pause) (edge ?t) (from ?from))
  =>
  (place ?c level-crossing
    (falls-past (smooth-band 0 4000) -22 (max ?from (- ?t 50)) (+ ?t 90) (highest (band 0 4000) ?from ?t))))

(defrule vowel-end-after-creak
  "A creaky vowel goes on through the gaps between its pulses, and ends after the last one."
  (context (id ?c) (candidate ?id) (class vowel) (side end) (neighbour pause) (edge ?t) (from ?from))
  (variant (id ?variant) (candidate ?id) (name creaky))
  =>
  (place-assuming ?c level-crossing ?variant
    (falls-past (band 400 3000) -22 (+ ?t 70) (max ?from (- ?t 30)) (highest (band 400 3000) ?from ?t))))

(defrule vowel-into-vowel
  "One vowel gives way to the next where the spectrum below 3 kHz changes fastest."
  (context (id ?c) (class vowel) (side end) (neighbour vowel) (source spotting) (edge ?t))
  =>
  (place ?c slow-spectral-edge (summit-near (spectral-change 0 3000 40) ?t 30)))

(defrule vowel-block-ends-at-division
  "A spotted vowel reaches to the division of its region that lies nearest its edge."
  (context (id ?c) (source vowel-spotter) (neighbour vowel) (edge ?t))
  (landmark (name division) (time ?division&:(< (abs (- ?division ?t)) 20)))
  =>
  (place ?c slow-spectral-edge (summit-near (spectral-change 0 3000 40) ?division 2.5)))

;;; Is it a vowel?

(defrule vowel-is-loud
  "A voiced vowel is the loudest part of its syllable below 1.5 kHz."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  (not (holds (candidate ?id) (name devoiced)))
  =>
  (weigh ?id vowel-level (highest (band 0 1500) ?s ?e)))

(defrule vowel-is-periodic
  "A voiced vowel is periodic, where a breath or a knock is not."
  (segment (id ?id) (class vowel) (start ?s) (end ?e))
  (not (holds (candidate ?id) (name devoiced|creaky)))
  =>
  (weigh ?id vowel-periodicity (highest (periodicity) ?s ?e)))

(defrule vowel-not-a-transition
  "Beside another vowel, a very short one is only the passage between its neighbours."
  (segment (id ?id) (class vowel) (start ?s) (end ?e) (left ?left)
           (right ?right&:(or (eq ?left vowel) (eq ?right vowel))))
  (tempo (phoneme-ms ?tempo))
  =>
  (weigh ?id vowel-beside-vowel-duration (relative-duration ?s ?e ?tempo)))

(defrule vowel-differs-from-next
  "Two vowels in a row differ in spectrum. If they do not, they are one."
  (segment (id ?id) (class vowel) (source spotting) (start ?s) (end ?e) (right vowel))
  =>
  (weigh ?id vowel-contrast (spectral-distance 250 3500 (+ ?s 10) (halfway ?s ?e) (+ ?e 20) (+ ?e 50))))

(defrule vowel-holds-one-quality
  "One vowel keeps its quality. A large change from its first half to its second means two."
  (segment (id ?id) (class vowel) (start ?s) (end ?e&:(> (- ?e ?s) 90)))
  (not (candidate (id ?id) (traits $? diphthong $?)))
  =>
  (weigh ?id vowel-drift (spectral-distance 250 3500 (+ ?s 20) (+ ?s 40) (- ?e 40) (- ?e 20))))

(defrule vowel-hides-no-consonant
  "A valley in the middle of a vowel is a consonant that was missed."
  (segment (id ?id) (class vowel) (start ?s) (end ?e&:(> (- ?e ?s) 70)))
  =>
  (weigh ?id valley-in-vowel (highest (dip 500 4000 80) (+ ?s 20) (- ?e 20))))

(defrule vowel-not-a-fading-tail
  "A vowel changes colour as it fades before a pause. That tail is much weaker than a new vowel would be."
  (segment (id ?id) (class vowel) (start ?s) (end ?e) (left vowel|moraic-nasal) (right pause))
  =>
  (weigh ?id final-vowel-level (minus (middle (band 0 4000) ?s ?e) (before (band 0 4000) ?s))))

(defrule vowel-initial-has-no-consonant
  "A word-initial vowel reaches its level quickly. A slow, weak start is a consonant before it."
  (segment (id ?id) (class vowel) (start ?s) (end ?e) (left pause))
  =>
  (weigh ?id vowel-attack (minus (mean (band 300 3000) (+ ?s 5) (+ ?s 25)) (highest (band 300 3000) ?s ?e))))

(defrule vowel-not-background
  "A sound alone between pauses is speech only if it stands well above the steady noise."
  (segment (id ?id) (class vowel|moraic-nasal) (start ?s) (end ?e) (left pause) (right pause))
  =>
  (demand ?id above-background (highest (above-noise 0 4000) ?s ?e)))

;;; What English does to stops: it flaps them, and leaves them unreleased.

(defrule stop-flapped
  "Between vowels /t/ and /d/ are often a flap: a brief touch through which the voice goes on."
  (context (candidate ?id) (class unvoiced-stop|voiced-stop) (traits $? alveolar $?) (side start)
           (neighbour vowel|liquid) (from ?from) (to ?to))
  (context (candidate ?id) (side end) (neighbour vowel))
  (not (variant (candidate ?id) (name flapped)))
  =>
  (bind ?variant (assume-variant ?id flapped ?from ?to))
  (weigh ?variant voice-through-flap (lowest (band 0 500) ?from ?to))
  (demand ?variant as-brief-as-a-flap (duration ?from ?to)))

(defrule stop-flap-end
  "A flap has no voice onset, and ends where the upper formants come back."
  (context (id ?c) (candidate ?id) (side end) (neighbour vowel) (edge ?t))
  (variant (id ?variant) (candidate ?id) (name flapped))
  =>
  (place-assuming ?c opening-edge ?variant (opening-near 1000 4000 ?t 15)))

(defrule stop-find-late-voice
  "The network may end a stop in its release. Then the next sound's voice has yet to come, and the low band is weak."
  (context (id ?c) (candidate ?id) (class unvoiced-stop|voiced-stop) (side end) (neighbour vowel|liquid|semivowel)
           (edge ?t))
  (link (before ?id) (after ?next) (time ?t))
  (candidate (id ?next) (to ?to&:(> ?to (+ ?t 45))))
  =>
  (locate ?c voice-to-come
    (minus (highest (band 0 500) (+ ?t 20) (min ?to (+ ?t 90))) (highest (band 0 500) (+ ?t 5) (+ ?t 20)))))

(defrule stop-end-at-late-voice
  "A stop whose release is still voiceless 20 ms after the network's edge lasts until the voice comes."
  (context (id ?c) (edge ?t))
  (landmark (about ?c) (name voice-to-come) (value ?rise&:(> ?rise 12)))
  =>
  (place-far ?c late-voice
    (rises-past (band 0 500) -9 (+ ?t 15) (+ ?t 90) (highest (band 0 500) (+ ?t 20) (+ ?t 90)))))

(defrule stop-find-final-release
  "Before a pause the release may come late, after a long closure that looks like the pause itself."
  (declare (salience ?*deciding*))
  (context (candidate ?id) (class unvoiced-stop|voiced-stop) (side end) (neighbour pause) (edge ?t) (from ?from))
  (not (burst-sought ?id))
  =>
  (locate-burst ?id (peaks rise (band 1500 8000) (+ ?from 20) (max (+ ?from 140) ?t) 15 8 1)))

(defrule stop-final-release-ends
  "A stop that is released before a pause ends where the noise of its release has died away."
  (context (id ?c) (class unvoiced-stop|voiced-stop) (side end) (neighbour pause) (candidate ?id))
  (landmark (about ?id) (name burst) (time ?burst))
  =>
  (place-far ?c level-crossing
    (falls-past (smooth-band 1500 8000) -14 (+ ?burst 15) (+ ?burst 200)
                (highest (smooth-band 1500 8000) ?burst (+ ?burst 50)))))

(defrule stop-final-closure-lasts
  "An unreleased stop has no end to be seen, and is given the 70 ms of a usual closure."
  (context (id ?c) (class unvoiced-stop|voiced-stop) (side end) (neighbour pause) (edge ?t)
           (from ?from&:(< (- ?t ?from) 70)))
  =>
  (place-far ?c usual-closure (share-of ?from (+ ?from 70) 1)))

(defrule stop-shared-closure
  "When the first of two stops is not released, one closure serves both, and they share its time."
  (context (id ?c) (candidate ?id) (class unvoiced-stop|voiced-stop) (side end) (neighbour unvoiced-stop|voiced-stop)
           (from ?from) (edge ?t))
  (link (before ?id) (after ?next) (time ?t))
  (candidate (id ?next) (to ?to))
  =>
  (place-far ?c no-edge (share-of ?from ?to 0.5)))

(defrule stop-lenis-is-not-aspirated
  "An English /b/, /d/ or /g/ may be voiceless all through, but it is never aspirated."
  (segment (id ?id) (class voiced-stop) (end ?e) (left ~pause) (right vowel|liquid|semivowel))
  =>
  (weigh ?id noise-before-voice (mean (band 2000 8000) (- ?e 50) (- ?e 25))))

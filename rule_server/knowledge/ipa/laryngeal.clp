;;; What the larynx does to stops: aspiration, ejection, implosion, and the glottal stop itself.

(defrule laryngeal-long-lag
  "After an aspirated or ejective release, breath or silence may last 100 ms. The stop ends only when the voice begins."
  (context (id ?c) (class unvoiced-stop) (traits $? aspirated|ejective $?) (side end) (neighbour vowel|semivowel|liquid)
           (edge ?t) (from ?from))
  =>
  (place-far ?c voice-sets-in (rises-past (periodicity) 0.6 (max (+ ?from 20) (- ?t 20)) (+ ?t 70))))

(defrule laryngeal-implosive-release
  "An implosive's voicing swells right up to its release, so only the opening of the upper formants shows its end."
  (context (id ?c) (class voiced-stop) (traits $? implosive $?) (side end) (neighbour vowel) (edge ?t))
  =>
  (place ?c abrupt-edge (opening-near 1000 4000 ?t 25)))

(defrule laryngeal-final-glottal-stop
  "A glottal stop before a pause has no burst to wait for. It is the 55 ms in which the vowel is choked off."
  (context (id ?c) (traits $? glottal-closure $?) (side end) (neighbour pause) (from ?from))
  =>
  (place-far ?c word-edge (share-of ?from (+ ?from 55) 1)))

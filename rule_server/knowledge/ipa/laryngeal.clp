;;; What the larynx does to stops: aspiration, ejection, implosion, and the glottal stop itself.

(defrule laryngeal-find-puff
  "Aspiration can blow on the microphone. The puff is far stronger in the low band than the vowel after it."
  (context (id ?c) (candidate ?id) (class unvoiced-stop) (traits $? aspirated $?) (side end) (neighbour vowel) (edge ?t))
  (link (before ?id) (after ?vowel) (time ?t))
  (candidate (id ?vowel) (to ?to&:(> ?to (+ ?t 75))))
  =>
  (locate ?c puff (minus (highest (band 0 500) (- ?t 20) (+ ?t 20)) (highest (band 0 500) (+ ?t 50) (+ ?t 75)))))

(defrule laryngeal-long-lag
  "After an aspirated or ejective release, breath or silence may last 100 ms. The stop ends only when the voice begins.
   A puff on the microphone can pass for voice, and then the stop lasts until that has died down."
  (context (id ?c) (class unvoiced-stop) (traits $? aspirated|ejective $?) (side end) (neighbour vowel|semivowel|liquid)
           (edge ?t) (from ?from))
  (or (not (landmark (about ?c) (name puff)))  ; at once, and again if a puff is found
      (landmark (about ?c) (name puff) (value ?excess&:(> ?excess 14))))
  =>
  (if (any-factp ((?puff landmark)) (and (eq ?puff:about ?c) (eq ?puff:name puff)))
    then (place-far ?c puff-dies-down
           (falls-past (band 0 500) 3 ?t (+ ?t 70) (highest (band 0 500) (+ ?t 50) (+ ?t 75))))
    else (place-far ?c voice-sets-in (rises-past (periodicity) 0.6 (max (+ ?from 20) (- ?t 20)) (+ ?t 70)))))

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

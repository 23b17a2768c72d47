;;; Laughs, coughs and sneezes. The network spells many of them out, but it is never sure of what it spells.

(deftemplate sound-between-pauses (slot id) (slot first) (slot from) (slot to) (slot shortfall))

(deffunction suppose-vocal-noise (?first ?to ?shortfall)
  (if (> ?shortfall 0.1) then
    (bind ?id (fact-slot-value ?first id))
    (bind ?from (fact-slot-value ?first from))
    (assert (sound-between-pauses (id (assume-variant ?id vocal-noise ?from ?to)) (first ?id) (from ?from) (to ?to)
                                  (shortfall ?shortfall)))))

(defrule vocal-noise-supposed
  "A sound between two pauses of 250 ms may be no speech, if the network is less sure of it than it usually is."
  (stage contexts) (not (aligning))
  (integration (rules TRUE) (candidates spotting))
  =>
  (bind ?count 0)
  (do-for-all-facts ((?spot spot)) ?spot:best
    (if (neq ?spot:phoneme pau) then
      (if (= ?count 0) then (bind ?first ?spot) (bind ?total 0))
      (bind ?count (+ ?count 1))
      (bind ?total (+ ?total ?spot:shortfall))
      (bind ?to ?spot:to)
     else (if (and (> ?count 0) (>= (- ?spot:to ?spot:from) 250)) then
      (suppose-vocal-noise ?first ?to (/ ?total ?count))
      (bind ?count 0))))
  (if (> ?count 0) then (suppose-vocal-noise ?first ?to (/ ?total ?count))))

(defrule vocal-noise-fits-no-phoneme
  "No phoneme fits a laugh or a cough well."
  (sound-between-pauses (id ?id) (from ?from) (to ?to) (shortfall ?shortfall))
  =>
  (weigh ?id less-sure-than-usual (stated "mean probability below the network's usual" "" ?shortfall ?from ?to)))

(defrule vocal-noise-is-mostly-breath
  "Speech has a clear voice for two thirds of its time, and a laugh or a cough for only a third."
  (sound-between-pauses (id ?id) (from ?from) (to ?to))
  =>
  (weigh ?id mostly-breath (share-over (periodicity) 0.8 ?from ?to)))

(defrule vocal-noise-has-no-murmur
  "Speech has nasals, voice bars and close vowels, with nearly all of their power below 500 Hz. A laugh has none."
  (sound-between-pauses (id ?id) (from ?from) (to ?to))
  =>
  (demand ?id no-murmur (share-over (ratio 0 500 500 4000) 10 ?from ?to)))

(defrule vocal-noise-has-few-voiced-consonants
  "A laugh is breath and vowels. A run with several voiced consonants is speech, however strange to the network."
  (sound-between-pauses (id ?id) (from ?from) (to ?to))
  =>
  (bind ?count 0)
  (do-for-all-facts ((?spot spot) (?sound sound))
    (and ?spot:best (<= ?from ?spot:from ?to) (eq ?spot:phoneme ?sound:phoneme)
         (member$ ?sound:class (create$ nasal moraic-nasal voiced-stop voiced-fricative liquid semivowel)))
    (bind ?count (+ ?count 1)))
  (bind ?by-chance (max 0 (/ (- ?to ?from 1500) 1000)))  ; a long laugh has one more for each further second
  (demand ?id few-voiced-consonants (stated "voiced consonants beyond chance" "" (- ?count ?by-chance) ?from ?to)))

(defrule vocal-noise-stands-clear
  "In noise the network is unsure of real speech too, so only a sound that stands well clear of it is judged."
  (sound-between-pauses (id ?id) (from ?from) (to ?to))
  =>
  (demand ?id clear-of-the-noise (highest (above-noise 0 8000) ?from ?to)))

(defrule vocal-noise-not-spelled
  "It is a laugh, a cough or the like, and is one sound that is not spelled."
  (declare (salience ?*pruning*))
  (stage finishing)
  ?sound <- (sound-between-pauses (id ?variant) (from ?from) (to ?to))
  (holds (variant ?variant))
  (not (inquiry (about ?variant) (name no-murmur)))  ; unanswered: noise covers the band where a murmur would be
  ?first <- (chosen (id ?id) (phoneme ~pau) (start ?start) (end ?end&:(< ?from (halfway ?start ?end) ?to)))
  (not (chosen (phoneme ~pau) (start ?s&:(< ?s ?start)) (end ?e&:(< ?from (halfway ?s ?e)))))
  =>
  (retract ?sound)
  (bind ?last-end ?end)
  (do-for-all-facts ((?later chosen))
    (and (neq ?later:phoneme pau) (> ?later:start ?start) (< (halfway ?later:start ?later:end) ?to))
    (bind ?last-end (max ?last-end ?later:end)))
  (delayed-do-for-all-facts ((?later chosen)) (< ?start ?later:start ?last-end)
    (retract ?later))
  (rest-on ?id ?variant context)
  (rename-for ?variant (modify ?first (end ?last-end)) spn unspelled))

;;; Stops: closure, burst and voice onset time (Lisker and Abramson, 1964).

(deffunction latest-voice (?class ?end ?next-end)
  (max (+ ?end 30) (min (+ ?end (if (eq ?class voiced-stop) then 40 else 70)) (+ ?next-end 20))))

(defrule onset-find-end-of-release
  "The stop's end may be off, so the rise of the next sound's voice says where the release is over."
  (phone (id ?id) (class ?class&unvoiced-stop|voiced-stop) (start ?s) (end ?e) (right ?right) (next-end ?next)
         (traits $?traits&:(lacks-trait glottal-closure ?traits)))
  =>
  (expect ?id burst_seconds closure_ms closure_voiced_share vot_ms)
  (locate ?id stop-end (share-of ?s ?e 1))
  (if (member$ ?right (create$ vowel liquid semivowel nasal)) then
    (bind ?latest (latest-voice ?class ?e ?next))
    (locate ?id release-end
      (rises-past (band 0 500) -8 (- ?latest 10) (max (+ ?s 10) (- ?e 40)) (highest (band 0 500) ?e ?latest)))))

(defrule onset-find-bursts
  "The burst is a sharp rise above 500 Hz before the voice. A loud one counts for more than a click in the closure."
  (phone (id ?id) (class ?class) (start ?s) (end ?e) (left ?left))
  (landmark (about ?id) (name stop-end))
  =>
  (bind ?is-voiced (eq ?class voiced-stop))
  (bind ?latest (- ?e (if ?is-voiced then 0 else 5)))
  (do-for-fact ((?voice landmark)) (and (eq ?voice:about ?id) (eq ?voice:name release-end))
    (bind ?latest (- ?voice:time (if ?is-voiced then 5 else 10))))
  (bind ?longest-lag (if ?is-voiced then 75 else 165))
  (bind ?earliest (max (+ ?s (if (eq ?left pause) then -10 else 7.5)) (- (min ?e ?latest) ?longest-lag)))
  (bind ?latest (max ?earliest ?latest))
  ; Out of silence, the start of a voice bar would be a sharp rise below 1 kHz too.
  (bind ?burst-band (sharp-band (if (and ?is-voiced (eq ?left pause)) then 1000 else 500) 8000))
  (locate ?id possible-burst (create$ (peaks rise ?burst-band ?earliest ?latest 5 4 1) 0.06))
  (if ?is-voiced then (locate ?id late-burst (peaks rise (sharp-band 1000 8000) ?latest (+ ?latest 15) 5 4 1)))
  (if (eq ?left pause) then (locate ?id first-burst (peaks rise ?burst-band (- ?s 5) (+ ?s 5) 5 9 1))))

(defrule onset-burst-at-start
  "After a pause, a stop that was found to start with a sharp rise starts with its burst."
  (declare (salience ?*preparing*))
  (phone (id ?id) (left pause) (start ?s))
  (landmark (about ?id) (name first-burst) (value ?rise))
  (not (landmark (about ?id) (name possible-burst) (time ?time&:(> ?time (+ ?s 5))) (value ?later&:(> ?later ?rise))))
  (not (burst ?id ?))
  =>
  (assert (burst ?id ?s) (burst-rise ?id ?rise)))

(defrule onset-burst-past-the-edge
  "A voiced stop's voice may swell just before its release. If no clear burst comes first, a sharper one there is it."
  (declare (salience (- ?*preparing* 1)))
  (landmark (about ?id) (name late-burst) (time ?time) (value ?rise))
  (not (landmark (about ?id) (name possible-burst) (value ?inside&:(>= ?inside (min 9 ?rise)))))
  (not (burst ?id ?))
  =>
  (assert (burst ?id ?time) (burst-rise ?id ?rise)))

(defrule onset-burst-inside
  "Otherwise the rise inside the stop is its burst."
  (landmark (about ?id) (name possible-burst) (time ?time) (value ?rise))
  (not (burst ?id ?))
  =>
  (assert (burst ?id ?time) (burst-rise ?id ?rise)))

(defrule onset-report-burst
  "Of the rises that were found, this one is the burst."
  (burst ?id ?burst)
  (burst-rise ?id ?rise)
  =>
  (report ?id burst_seconds (at-burst ?burst ?rise)))

(defrule onset-faint-burst
  "The release is so faint that the stop may not have closed, or was not released."
  (burst-rise ?id ?rise&:(< ?rise 7))
  =>
  (doubt ?id vot_ms))

(defrule onset-closure
  "The closure lasts from the end of the sound before to the burst. A geminate's hold is part of it."
  (phone (id ?id) (start ?s) (left ~pause))
  (burst ?id ?burst&:(> ?burst ?s))
  =>
  (bind ?shut ?s)
  (do-for-fact ((?hold phone)) (and (eq ?hold:class geminate) (= ?hold:end ?s)) (bind ?shut ?hold:start))
  (report ?id closure_ms (duration ?shut ?burst))
  (report ?id closure_voiced_share (share-over (periodicity) 0.6 ?shut ?burst)))

(deffunction brief-band (?low ?high) (contour power ?low ?high 5 0 0 0))

(deffunction first-within (?contour ?drop ?from ?end ?latest)
  (rises-past ?contour (- 0 ?drop) ?from ?latest (highest ?contour ?end ?latest)))

(deffunction steepest-swell (?contour ?burst ?latest)
  (create$ (peaks rise ?contour (+ ?burst 7.5) (max (+ ?burst 20) (- ?latest 15)) 10 1 1) 0.3))

(defrule onset-find-voice-after-noise
  "After a voiceless stop the voice shows in three ways: the low band comes to stay, its first pulse, and F1 swells."
  (phone (id ?id) (class unvoiced-stop) (right vowel|liquid|semivowel|nasal) (end ?e) (next-end ?next))
  (burst ?id ?burst)
  =>
  (bind ?latest (max (+ ?burst 30) (latest-voice unvoiced-stop ?e ?next)))
  (bind ?end (max ?e (+ ?burst 10)))
  (locate ?id sign-of-voice (rises-past (band 0 750) -9 (- ?latest 10) (+ ?burst 5) (highest (band 0 750) ?end ?latest)))
  (locate ?id sign-of-voice (first-within (brief-band 0 500) 6 (+ ?burst 5) ?end ?latest))
  (locate ?id sign-of-voice (steepest-swell (brief-band 250 1500) ?burst ?latest)))

(defrule onset-find-voice-after-release
  "After a voiced stop the voice shows in three ways: its first strong pulse, and F1's strength and its swelling."
  (phone (id ?id) (class voiced-stop) (right vowel|liquid|semivowel|nasal) (end ?e) (next-end ?next))
  (burst ?id ?burst)
  =>
  (bind ?latest (max (+ ?burst 30) (latest-voice voiced-stop ?e ?next)))
  (bind ?end (max ?e (+ ?burst 10)))
  (locate ?id sign-of-voice (first-within (brief-band 0 500) 8 (+ ?burst 2.5) ?end ?latest))
  (locate ?id sign-of-voice (first-within (brief-band 250 1500) 11 (+ ?burst 2.5) ?end ?latest))
  (locate ?id sign-of-voice (steepest-swell (brief-band 250 1000) ?burst ?latest)))

(defrule onset-choose-voice
  "A loud burst, breath or a slow vowel can each mislead one sign of the voice, so the middle one is taken."
  (burst ?id ?)
  (exists (landmark (about ?id) (name sign-of-voice)))
  =>
  (bind ?times (create$))
  (do-for-all-facts ((?sign landmark)) (and (eq ?sign:about ?id) (eq ?sign:name sign-of-voice))
    (bind ?times (create$ ?times ?sign:time)))
  (bind ?times (sort > ?times))
  (bind ?count (length$ ?times))
  (bind ?first (nth$ 1 ?times))
  (bind ?last (nth$ ?count ?times))
  (bind ?median (halfway (nth$ (div (+ ?count 1) 2) ?times) (nth$ (+ (div ?count 2) 1) ?times)))
  (locate ?id voice (create$ (stated "spread of the signs of voice" "ms" (- ?last ?first) ?first ?last) ?median)))

(defrule onset-find-lead
  "A voiced stop may be prevoiced: periodic right up to its burst, from some moment in the closure."
  (phone (id ?id) (class voiced-stop) (start ?s) (left ?left))
  (burst ?id ?burst&:(> ?burst (+ ?s 15)))
  =>
  (locate ?id periodic-before-burst (lowest (periodicity) (max ?s (- ?burst 35)) (- ?burst 15)))
  (locate ?id voice-in-closure
    (rises-past (periodicity) 0.6 (- ?burst 15) (- ?s (if (eq ?left pause) then 40 else 0)))))

(defrule onset-lead
  "The voice starts in the closure and goes on to the burst, so the voice onset time is negative."
  (declare (salience ?*preparing*))
  (stage checking)
  (phone (id ?id) (left pause|unvoiced-stop|unvoiced-fricative|devoiced|geminate))
  (burst ?id ?burst)
  (landmark (about ?id) (name periodic-before-burst) (value ?periodicity&:(> ?periodicity 0.6)))
  (landmark (about ?id) (name voice-in-closure) (time ?voice))
  =>
  (assert (timed ?id))
  (report ?id vot_ms (stated "lead of the voice before the burst" "ms" (- ?voice ?burst) ?voice ?burst)))

(defrule onset-voiced-throughout
  "The voice never stops in the closure, so it leads the burst by the whole closure."
  (declare (salience (- ?*preparing* 1)))
  (stage checking)
  (phone (id ?id) (class voiced-stop) (start ?s) (left ~pause))
  (burst ?id ?burst)
  (measure (about ?id) (name closure_voiced_share) (value ?share&:(> ?share 0.9)))
  (not (timed ?id))
  =>
  (assert (timed ?id))
  (report ?id vot_ms (stated "lead of the voice before the burst" "ms" (- ?s ?burst) ?s ?burst)))

(defrule onset-lag
  "Voice onset time runs from the burst to the start of the voice."
  (stage checking)
  (burst ?id ?burst)
  (landmark (about ?id) (name voice) (time ?voice))
  (not (timed ?id))
  =>
  (assert (timed ?id))
  (report ?id vot_ms (stated "lag from the burst to the voice" "ms" (- ?voice ?burst) ?burst ?voice)))

(defrule onset-find-voice-at-release
  "Where the first formant is strong from the burst on, the voice starts with its first pulse after it."
  (stage checking)
  (phone (id ?id) (class voiced-stop) (right vowel|liquid|semivowel|nasal))
  (burst ?id ?burst)
  (not (landmark (about ?id) (name voice)))
  (not (timed ?id))
  =>
  (assert (seeking-pulse ?id))
  (locate ?id voice (peaks rise (sharp-band 250 1500) (+ ?burst 5) (+ ?burst 17.5) 5 0 1)))

(defrule onset-lag-to-boundary
  "The low band is already strong at the burst, so the voice is taken to start with the next phoneme."
  (declare (salience ?*deciding*))
  (stage checking)
  (phone (id ?id) (right vowel|liquid|semivowel|nasal) (end ?e))
  (burst ?id ?burst&:(< ?burst ?e))
  (not (timed ?id))
  (not (seeking-pulse ?id))
  =>
  (doubt ?id vot_ms)
  (report ?id vot_ms (stated "lag from the burst to the next phoneme" "ms" (- ?e ?burst) ?burst ?e)))

;;; Japanese is made of moras. The small networks know only 18 consonants and 8 vowel-like sounds, with no length, so
;;; these rules turn what they name into whole moras. Spotted phonemes come that way already.

(deffunction natural-length (?vowel)
  (switch ?vowel (case a then 1.5) (case e then 1.15) (case i then 1.2) (default 1.0)))

(defrule mora-begin
  "Only the paper's mechanisms need their phonemes shaped into moras."
  (stage finishing)
  (integration (candidates cues))
  =>
  (assert (shaping-moras)))

(defrule mora-passing-e
  "On its way from /a/, /o/ or /u/ to /i/ the tongue passes through /e/, which is then no vowel of its own."
  (declare (salience (+ ?*preparing* 5)))
  (shaping-moras)
  ?first <- (chosen (id ?id) (phoneme a|o|u) (end ?start))
  ?passage <- (chosen (phoneme e) (start ?start) (end ?end&:(< (membership vowel-of-its-own (/ (- ?end ?start) 2)) 0)))
  ?second <- (chosen (phoneme i) (start ?end))
  =>
  (retract ?passage)
  (modify ?first (end (on-grid (halfway ?start ?end))))
  (modify ?second (start (on-grid (halfway ?start ?end))))
  (decide-by ?id (duration ?start ?end)))

(defrule mora-brief-i-is-y
  "An /i/ or /e/ that is only passed through at the start of a syllable, before /a/, /u/ or /o/, is the glide /y/."
  (declare (salience (+ ?*preparing* 5)))
  (shaping-moras)
  ?glide <- (chosen (id ?id) (phoneme i|e) (start ?start)
                    (end ?end&:(< (membership vowel-of-its-own (- ?end ?start)) 0)))
  (chosen (phoneme a|u|o) (start ?end))
  (not (chosen (class vowel|semivowel) (end ?start)))
  =>
  (modify ?glide (phoneme y) (class semivowel))
  (decide-by ?id (duration ?start ?end)))

(defrule mora-brief-o-is-w
  "An /o/ that is only passed through on the way to /a/, with no consonant before it, is the glide /w/."
  (declare (salience (+ ?*preparing* 5)))
  (shaping-moras)
  ?glide <- (chosen (id ?id) (phoneme o) (start ?start) (end ?end&:(< (membership vowel-of-its-own (- ?end ?start)) 0)))
  (chosen (phoneme a) (start ?end))
  (chosen (class vowel|moraic-nasal|pause) (end ?start))
  =>
  (modify ?glide (phoneme w) (class semivowel))
  (decide-by ?id (duration ?start ?end)))

(defrule mora-false-short-vowel
  "Any other very short vowel just before a vowel is only the transition into it."
  (declare (salience (+ ?*preparing* 4)))
  (shaping-moras)
  ?passage <- (chosen (class vowel) (start ?start) (end ?end&:(< (membership vowel-of-its-own
                                                                             (* 1.4 (- ?end ?start))) 0)))
  ?vowel <- (chosen (id ?id) (class vowel) (start ?end))
  =>
  (retract ?passage)
  (modify ?vowel (start ?start))
  (decide-by ?id (duration ?start ?end)))

(defrule mora-palatalise
  "A consonant and a /y/ before /a/, /u/ or /o/ are one palatalised consonant."
  (declare (salience (+ ?*preparing* 3)))
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme ?plain) (end ?t))
  (sound (phoneme ?plain) (palatalised ?palatalised&~nil))
  ?glide <- (chosen (phoneme y) (start ?t) (end ?end))
  (chosen (phoneme a|u|o) (start ?end))
  =>
  (retract ?glide)
  (modify ?consonant (phoneme ?palatalised) (end ?end))
  (note ?id decision))

(defrule mora-glide-inside-release
  "The /y/ of a palatalised consonant may lie wholly within its release."
  (declare (salience (+ ?*preparing* 1)))
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme ?plain) (end ?t))
  (sound (phoneme ?plain) (palatalised ?palatalised&~nil&~?plain))
  (chosen (phoneme a|u|o) (start ?t))
  (exists (spot (phoneme y) (from ?from&:(< ?from (+ ?t 20))) (to ?to&:(> ?to (- ?t 20)))))
  =>
  (modify ?consonant (phoneme ?palatalised))
  (note ?id decision))

(defrule mora-closure-and-release
  "A stop too short to have a closure of its own, straight after another, is that one's release."
  (declare (salience (+ ?*preparing* 6)))
  (shaping-moras)
  ?closure <- (chosen (class unvoiced-stop) (start ?start) (end ?t))
  ?release <- (chosen (id ?id) (class unvoiced-stop|voiced-stop) (start ?t) (end ?end&:(< (- ?end ?t) 70)))
  =>
  (retract ?closure)
  (modify ?release (start ?start))
  (decide-by ?id (duration ?t ?end)))

(defrule mora-y-needs-back-vowel
  "/y/ stands only before /a/, /u/ and /o/. Anywhere else it is part of the next sound."
  (declare (salience (+ ?*preparing* 2)))
  (shaping-moras)
  ?glide <- (chosen (phoneme y) (start ?start) (end ?t))
  ?next <- (chosen (id ?id) (phoneme ~a&~u&~o) (start ?t))
  =>
  (retract ?glide)
  (modify ?next (start ?start))
  (note ?id decision))

(defrule mora-w-needs-a
  "/w/ stands only before /a/. Anywhere else it is part of the next sound."
  (declare (salience (+ ?*preparing* 2)))
  (shaping-moras)
  ?glide <- (chosen (phoneme w) (start ?start) (end ?t))
  ?next <- (chosen (id ?id) (phoneme ~a) (start ?t))
  =>
  (retract ?glide)
  (modify ?next (start ?start))
  (note ?id decision))

(defrule mora-nasal-without-vowel
  "A nasal with no vowel after it is the moraic N."
  (declare (salience (+ ?*preparing* 1)))
  (shaping-moras)
  ?nasal <- (chosen (id ?id) (phoneme m|n) (end ?t))
  (not (chosen (class vowel) (start ?t)))
  =>
  (modify ?nasal (phoneme N) (class moraic-nasal))
  (note ?id decision))

(defrule mora-one-sound
  "Two equal sounds in a row are one, whose length is judged afresh."
  (declare (salience ?*preparing*))
  (shaping-moras)
  ?first <- (chosen (id ?id) (phoneme ?phoneme) (class vowel|moraic-nasal) (end ?t))
  ?second <- (chosen (phoneme ?phoneme) (start ?t) (end ?end))
  (not (moras-shaped))
  =>
  (retract ?second)
  (modify ?first (end ?end))
  (note ?id decision))

(defrule mora-hidden-vowel
  "Every consonant has its vowel. If none was heard, it is a devoiced or very short /i/ or /u/ at the end."
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme ?phoneme) (start ?start) (end ?t&:(> (- ?t ?start) 15))
                        (class ?class&unvoiced-stop|unvoiced-fricative|glottal|voiced-fricative|voiced-stop|liquid))
  (not (chosen (class vowel|devoiced) (start ?t)))
  =>
  (note ?id decision)
  (bind ?front (member$ ?phoneme (create$ sh ch j h)))
  (bind ?voiceless (member$ ?class (create$ unvoiced-stop unvoiced-fricative glottal)))
  (split-chosen ?consonant (on-grid (max (halfway ?start ?t) (- ?t 35))) ?phoneme ?class
                (if ?voiceless then (if ?front then I else U) else (if ?front then i else u))
                (if ?voiceless then devoiced else vowel)))

(defrule mora-z-before-i
  "Before /i/, /z/ and /d/ are the palatal /j/."
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme z|d) (end ?t))
  (chosen (phoneme i|i:) (start ?t))
  =>
  (modify ?consonant (phoneme j) (class voiced-fricative))
  (note ?id decision))

(defrule mora-ask-palatal-z
  "Before another vowel, /j/ differs from /z/ in the high second formant at which the vowel starts."
  (shaping-moras)
  (chosen (id ?id) (phoneme z) (end ?t))
  (chosen (phoneme a|u|o|a:|u:|o:) (start ?t))
  (not (inquiry (about ?id) (name palatal-onset) (use landmark)))
  =>
  (locate ?id palatal-onset (mean (ratio 2000 3500 900 1800) (- ?t 10) (+ ?t 15))))

(defrule mora-palatal-z
  "The vowel starts with a high second formant, so the consonant is /j/."
  ?consonant <- (chosen (id ?id) (phoneme z))
  (landmark (about ?id) (name palatal-onset) (value ?balance&:(> (membership j-rather-than-z ?balance) 0)))
  =>
  (modify ?consonant (phoneme j))
  (note ?id decision))

(defrule mora-h-before-u
  "Before /u/, /h/ is made with the lips and written /f/."
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme h) (end ?t))
  (chosen (phoneme u|u:|U) (start ?t))
  =>
  (modify ?consonant (phoneme f))
  (note ?id decision))

(defrule mora-t-before-close-vowel
  "Before /i/ and /u/, /t/ is an affricate."
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme t) (end ?t))
  (chosen (phoneme ?vowel&i|u|U) (start ?t))
  =>
  (modify ?consonant (phoneme (if (eq ?vowel i) then ch else ts)))
  (note ?id decision))

(defrule mora-s-before-i
  "Before /i/, /s/ and /ts/ are the palatal /sh/ and /ch/."
  (shaping-moras)
  ?consonant <- (chosen (id ?id) (phoneme ?plain&s|ts) (end ?t))
  (chosen (phoneme i) (start ?t))
  (sound (phoneme ?plain) (palatalised ?palatal))
  =>
  (modify ?consonant (phoneme ?palatal))
  (note ?id decision))

(defrule mora-geminate
  "A voiceless consonant after a vowel that is held far too long is a geminate."
  (declare (salience ?*deciding*))
  (shaping-moras)
  (chosen (class vowel) (end ?start))
  ?consonant <- (chosen (id ?id) (phoneme ?phoneme) (class ?class&unvoiced-stop|unvoiced-fricative) (start ?start)
                        (end ?end&:(> (membership held-consonant (- ?end ?start)) 0)))
  =>
  (decide-by ?id (duration ?start ?end))
  (split-chosen ?consonant (on-grid (halfway ?start ?end)) cl geminate ?phoneme ?class))

(defrule mora-long-vowel
  "A vowel that is held for two moras is long. An open vowel is longer by nature, and so is any before a pause."
  (declare (salience ?*fallback*))
  (shaping-moras)
  ?vowel <- (chosen (id ?id) (phoneme ?short) (class vowel) (start ?start) (end ?end))
  (sound (phoneme ?short) (long ?long&~nil))
  (not (moras-shaped))
  (or (and (chosen (class ~pause) (start ?end))
           (test (> (membership held-vowel (/ (- ?end ?start) (natural-length ?short))) 0)))
      (and (not (chosen (class ~pause) (start ?end)))
           (test (> (membership held-final-vowel (/ (- ?end ?start) (natural-length ?short))) 0))))
  =>
  (modify ?vowel (phoneme ?long))
  (decide-by ?id (duration ?start ?end)))

(defrule mora-end
  "The moras are shaped, and long vowels may now be written twice without being joined again."
  (declare (salience (+ ?*last* 1)))
  (shaping-moras)
  =>
  (assert (moras-shaped)))

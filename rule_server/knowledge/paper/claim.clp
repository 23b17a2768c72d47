;;; Determination without a lattice (Komori 3.3.3 and 6.2): consonants are settled first, the most certain first,
;;; and vowels take the time that is left.

(defrule claim-enter
  "A verdict that is certain enough competes for its time."
  (declare (salience ?*preparing*))
  (stage determination)
  (integration (candidates cues) (least-certainty ?least))
  (verdict (id ?id) (phoneme ?phoneme) (start ?start) (end ?end) (cf ?cf&:(>= ?cf ?least)))
  (candidate (id ?id) (source ?source))
  (sound (phoneme ?phoneme) (class ?class))
  =>
  (assert (claim (id ?id) (phoneme ?phoneme) (class ?class) (start ?start) (end ?end) (cf ?cf)
                 (part (if (eq ?source cue) then consonants else vowels)))))

(defrule claim-settle-consonant
  "Of the consonants that overlap here, this is the most certain."
  ?claim <- (claim (id ?id) (part consonants) (settled FALSE) (start ?start) (end ?end) (cf ?cf))
  (not (claim (part consonants) (settled FALSE) (start ?s&:(< ?s ?end)) (end ?e&:(> ?e ?start)) (cf ?c&:(> ?c ?cf))))
  =>
  (modify ?claim (settled TRUE))
  (note ?id decision))

(defrule claim-consonant-loses
  "A more certain consonant holds the same time."
  (declare (salience (- ?*preparing* 1)))
  (claim (id ?winner) (part consonants) (settled TRUE) (start ?start) (end ?end))
  ?loser <- (claim (id ?id) (part consonants) (settled FALSE) (phoneme ?phoneme) (cf ?cf) (start ?s)
                   (end ?e&:(or (> (overlap ?start ?end ?s ?e) (* 0.3 (min (- ?end ?start) (- ?e ?s))))
                                (< (abs (- ?e ?end)) 30))))
  =>
  (retract ?loser)
  (beat ?winner ?id ?phoneme ?cf))

(defrule claim-settle-glide
  "The vowel network also hears a glide's vowel all through it, so the glide is settled first."
  (declare (salience (+ ?*deciding* 1)))
  ?claim <- (claim (id ?id) (class semivowel) (part vowels) (settled FALSE) (cf ?cf&:(> ?cf 0.3)))
  =>
  (modify ?claim (settled TRUE))
  (note ?id decision))

(defrule claim-settle-vowel
  "Of the vowels that overlap here, this is the most certain once their formants are checked."
  (declare (salience ?*deciding*))
  ?claim <- (claim (id ?id) (part vowels) (settled FALSE) (start ?start) (end ?end) (cf ?cf))
  (not (claim (settled FALSE) (start ?s&:(< ?s ?end)) (end ?e&:(> ?e ?start)) (cf ?c&:(> ?c ?cf))))
  =>
  (modify ?claim (settled TRUE))
  (note ?id decision))

(defrule claim-vowel-yields
  "A settled phoneme holds this time, and the vowel keeps only what lies outside it, if that is long enough."
  (declare (salience (- ?*preparing* 2)))
  (claim (id ?winner) (settled TRUE) (start ?start) (end ?end) (part ?part))
  ?loser <- (claim (id ?id) (part vowels) (settled FALSE) (phoneme ?phoneme) (class ?class) (cf ?cf)
                   (start ?s&:(< ?s ?end)) (end ?e&:(> ?e ?start)))
  =>
  (retract ?loser)
  (beat ?winner ?id ?phoneme ?cf)
  (bind ?least (if (or (eq ?part consonants) (eq ?class semivowel)) then 15 else 25))
  (if (>= (- ?start ?s) ?least) then
    (assert (claim (id ?id) (phoneme ?phoneme) (class ?class) (start ?s) (end ?start) (cf ?cf) (part vowels))))
  (if (>= (- ?e ?end) ?least) then
    (bind ?rest (if (>= (- ?start ?s) ?least) then (new-id) else ?id))
    (if (neq ?rest ?id) then (rest-on ?rest ?id same))
    (assert (claim (id ?rest) (phoneme ?phoneme) (class ?class) (start ?end) (end ?e) (cf ?cf) (part vowels)))))

(defrule claim-one-vowel
  "Two blocks of one vowel with nothing between them are one vowel."
  (declare (salience ?*fallback*))
  ?first <- (claim (id ?id) (part vowels) (phoneme ?phoneme) (end ?end) (cf ?cf))
  ?second <- (claim (id ~?id) (part ?part) (phoneme ?phoneme) (start ?start&:(<= 0 (- ?start ?end) 60)) (end ?e)
                    (cf ?c))
  (not (claim (start ?s&:(>= ?s (- ?end 1))&:(< ?s ?start))))
  =>
  (retract ?second)
  (modify ?first (end ?e) (cf (max ?cf ?c)))
  (note ?id decision))

(deffunction later-claim (?one ?other)
  (> (+ (fact-slot-value ?one start) (fact-slot-value ?one end))
     (+ (fact-slot-value ?other start) (fact-slot-value ?other end))))

(deffunction add-pause (?before ?start ?end)
  (bind ?id (new-id))
  (assert (chosen (id ?id) (phoneme pau) (class pause) (start ?start) (end ?end) (cf 0.5))
          (next (before ?before) (after ?id) (time ?start)))
  (note ?id decision)
  ?id)

(defrule claim-line-up
  "The winners stand in order of time. A long gap is a pause, and a short one is a closure or part of a vowel."
  (declare (salience ?*last*))
  (stage determination)
  (integration (candidates cues))
  (stretch (end ?stretch-end))
  =>
  (bind ?before 0)
  (bind ?before-part nil)
  (bind ?reached 0.0)
  (foreach ?claim (sort later-claim (find-all-facts ((?c claim)) TRUE))
    (bind ?id (fact-slot-value ?claim id))
    (bind ?start (fact-slot-value ?claim start))
    (bind ?part (fact-slot-value ?claim part))
    (if (> (- ?start ?reached) (if (= ?before 0) then 10 else 200))
      then (bind ?before (add-pause ?before ?reached ?start))
      else (if (or (= ?before 0) (and (eq ?before-part consonants) (eq ?part vowels))
                   (eq (fact-slot-value ?claim class) unvoiced-stop))
             then (bind ?start ?reached)))
    (bind ?reached (fact-slot-value ?claim end))
    (assert (next (before ?before) (after ?id) (time ?start))
            (chosen (id ?id) (start ?start) (end ?reached) (phoneme (fact-slot-value ?claim phoneme))
                    (class (fact-slot-value ?claim class)) (cf (fact-slot-value ?claim cf))))
    (bind ?before ?id)
    (bind ?before-part ?part))
  (if (or (= ?before 0) (> (- ?stretch-end ?reached) 10)) then (bind ?before (add-pause ?before ?reached ?stretch-end)))
  (assert (next (before ?before) (after 0) (time ?stretch-end))))

;;; Measures for the user. They are made once the phonemes are settled, in the stages `measuring` and `checking`.

(deftemplate phone
  "A phoneme of the result, with its neighbours' classes and its speaker's formant ceiling."
  (slot id) (slot phoneme) (slot class) (multislot traits) (slot start) (slot end) (slot left) (slot right)
  (slot next-end) (slot ceiling))

(deftemplate mora
  "Number `place` of an accent phrase, timed by its vowel or nasal. It is `dependent` if it only ends a syllable."
  (slot id) (slot phrase) (slot place) (slot dependent) (slot start) (slot end))

(deftemplate measure
  "One cell of the user's table. If the name ends in _seconds and an event was found, the cell has its time."
  (slot about) (slot name) (slot value) (slot time))

(deftemplate profiled
  "The answer to a profile: each name, and then its value."
  (slot id) (multislot values))

(deftemplate expected
  "A measure that applies, so that its cell is empty and not missing if it cannot be made."
  (slot about) (slot name))

(deftemplate flagged (slot about) (slot name) (slot rule) (slot rejected))

(deftemplate accent (slot phrase) (slot place))

;; A profile has several values with names of their own. It is reported under the name `all`.
(deffunction report (?about ?name ?query)
  (if (neq ?name all) then (assert (expected (about ?about) (name ?name))))
  (ask report ?about ?name nil ?query))

(deftemplate said-as
  "The chosen phoneme is this allophone, which has no label of its own."
  (slot id) (slot allophone) (slot rule))

(deffunction name-allophone (?id ?allophone) (assert (said-as (id ?id) (allophone ?allophone) (rule ?*rule*))))

(deffunction expect (?about $?names)
  (foreach ?name ?names (assert (expected (about ?about) (name ?name)))))

(deffunction doubt (?about ?name)
  (assert (flagged (about ?about) (name ?name) (rule ?*rule*) (rejected FALSE)))
  (note ?about measure))

(deffunction reject (?about ?name)
  (assert (flagged (about ?about) (name ?name) (rule ?*rule*) (rejected TRUE)))
  (note ?about measure))

(deffunction voice (?from ?to) (create$ profile voice ?from ?to 0))
(deffunction formants (?from ?to ?ceiling) (create$ profile formants ?from ?to ?ceiling))
(deffunction noise-shape (?from ?to) (create$ profile noise ?from ?to 0))
(deffunction late-pitch (?from ?to) (create$ profile mora_pitch ?from ?to 0))
(deffunction other-voice (?from ?to) (create$ other-voice ?from ?to))
(deffunction rival-period (?side ?from ?to) (create$ rival-period ?side ?from ?to))

(defrule reporting-answer
  "An answer that a rule wants reported becomes a measure."
  (declare (salience ?*pruning*))
  (inquiry (use report) (measurement ?m) (about ?about) (name ?name) (rule ?rule) (firing ?n))
  (measured (id ?m) (value ?value) (time ?time))
  =>
  (assert (measure (about ?about) (name ?name) (value ?value) (time ?time)))
  (if ?*explaining* then
    (assert (evidence (about ?about) (role measure) (rule ?rule) (firing ?n) (measurement ?m) (value ?value)
                      (time ?time)))))

(defrule reporting-profile
  "Each value of a profile becomes a measure."
  (declare (salience ?*pruning*))
  (profiled (id ?m) (values $?values))
  (inquiry (measurement ?m) (use report) (about ?about))
  =>
  (loop-for-count (?pair (div (length$ ?values) 2))
    (assert (measure (about ?about) (name (nth$ (- (* 2 ?pair) 1) ?values)) (value (nth$ (* 2 ?pair) ?values))))))

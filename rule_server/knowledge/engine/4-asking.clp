;;; What a rule does with a measurement. Each function asserts a request, and notes which rule wants the answer.

(defglobal ?*id* = 0 ?*rule* = nil ?*firing* = 0 ?*explaining* = FALSE)

;; The loader puts a call to this first among every rule's actions, so the record cannot name the wrong rule.
(deffunction fired (?rule)
  (bind ?*rule* ?rule)
  (bind ?*firing* (+ ?*firing* 1))
  (if ?*explaining* then (assert (firing (rule ?rule) (number ?*firing*)))))

(deffunction new-id () (bind ?*id* (+ ?*id* 1)))

(deffunction ask (?use ?about ?name ?variant ?query)
  (bind ?id (bind ?*id* (+ ?*id* 1)))
  (assert (request (id ?id) (query ?query))
          (inquiry (measurement ?id) (use ?use) (about ?about) (name ?name) (variant ?variant)
                   (rule ?*rule*) (firing ?*firing*)))
  ?id)

(deffunction weigh (?about ?membership ?query) (ask comb ?about ?membership nil ?query))
(deffunction demand (?about ?membership ?query) (ask and ?about ?membership nil ?query))
(deffunction suffice (?about ?membership ?query) (ask or ?about ?membership nil ?query))
(deffunction place (?context ?membership ?query) (ask boundary ?context ?membership nil ?query))
(deffunction place-assuming (?context ?membership ?variant ?query) (ask boundary ?context ?membership ?variant ?query))
(deffunction place-far (?context ?membership ?query) (ask far-boundary ?context ?membership nil ?query))
(deffunction place-far-assuming (?context ?membership ?variant ?query)
  (ask far-boundary ?context ?membership ?variant ?query))
(deffunction locate (?about ?name ?query) (ask landmark ?about ?name nil ?query))
;; A stop has one burst. Every rule that needs it reads this landmark, so that it has one time.
(deffunction locate-burst (?stop ?query)
  (assert (burst-sought ?stop))
  (locate ?stop burst ?query))
(deffunction propose (?class ?query) (ask cue nil ?class nil ?query))
(deffunction decide-by (?about ?query) (ask decision ?about nil nil ?query))

;; Record that this rule acted on a hypothesis without measuring.
(deffunction note (?about ?role)
  (if ?*explaining* then (assert (evidence (about ?about) (role ?role) (rule ?*rule*) (firing ?*firing*)))))

(deffunction rest-on (?id ?on ?role)
  (if ?*explaining* then (assert (rests-on (id ?id) (on ?on) (role ?role)))))

(deffunction propose-between (?class ?from ?to)
  (bind ?id (new-id))
  (assert (cue (id ?id) (class ?class) (from ?from) (to ?to)))
  (note ?id proposal)
  ?id)

(deffunction assume-neighbour (?candidate ?side ?neighbour ?edge)
  (bind ?id (new-id))
  (assert (tally (about ?id))
          (context (id ?id) (side ?side) (neighbour ?neighbour) (edge ?edge)
                   (candidate (fact-slot-value ?candidate id)) (class (fact-slot-value ?candidate class))
                   (traits (fact-slot-value ?candidate traits)) (source (fact-slot-value ?candidate source))
                   (from (fact-slot-value ?candidate from)) (to (fact-slot-value ?candidate to))))
  (note ?id proposal)
  ?id)

(deffunction assume-variant (?candidate ?name ?from ?to)
  (bind ?id (new-id))
  (assert (tally (about ?id)) (variant (id ?id) (candidate ?candidate) (name ?name) (from ?from) (to ?to)))
  ?id)

(deffunction forbid (?one ?other)
  (assert (nogood (one ?one) (other ?other)) (nogood (one ?other) (other ?one))))

(deffunction beat (?winner ?loser ?phoneme ?cf)
  (if ?*explaining* then (assert (rival (id ?winner) (loser ?loser) (phoneme ?phoneme) (cf ?cf) (rule ?*rule*)))))

;; Give a chosen phoneme another symbol, because a variant holds.
(deffunction rename-for (?variant ?chosen ?phoneme ?class)
  (bind ?id (fact-slot-value ?chosen id))
  (note ?id decision)
  (if ?*explaining* then (assert (renaming (id ?id) (variant ?variant))))
  (modify ?chosen (phoneme ?phoneme) (class ?class)))

;; Take a chosen phoneme out of the result. The one after it gets its time.
(deffunction absorb-into (?next ?chosen)
  (bind ?start (fact-slot-value ?chosen start))
  (decide-by (fact-slot-value ?next id) (duration ?start (fact-slot-value ?chosen end)))
  (retract ?chosen)
  (modify ?next (start ?start)))

;; Cut a chosen phoneme in two at ?time. Both parts keep its explanation.
(deffunction split-chosen (?chosen ?time ?first ?first-class ?second ?second-class)
  (bind ?id (fact-slot-value ?chosen id))
  (bind ?new (new-id))
  (rest-on ?new ?id same)
  (assert (chosen (id ?new) (phoneme ?second) (class ?second-class) (start ?time)
                  (end (fact-slot-value ?chosen end)) (cf (fact-slot-value ?chosen cf))))
  (modify ?chosen (phoneme ?first) (class ?first-class) (end ?time))
  ?new)

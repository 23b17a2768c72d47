;;; Two chosen neighbours share one boundary. Each may have found one, but only those found under the context that
;;; turned out true may stand. The joins are settled from left to right, so that they stay in order.

(deftemplate joining (slot before) (slot earliest))

(defrule join-begin
  "The first phoneme starts with the stretch."
  (declare (salience ?*deciding*))
  (stage joining)
  (next (before 0) (after ?id))
  =>
  (do-for-fact ((?first chosen)) (eq ?first:id ?id) (modify ?first (start 0.0)))
  (assert (joining (before ?id) (earliest 5.0))))

(defrule join-offer
  "A boundary found under the neighbour that was in fact chosen is offered for the join."
  (joining (before ?before) (earliest ?earliest))
  (next (before ?before) (after ?after) (time ?rough))
  (next (before ?after) (time ?latest))
  (chosen (id ?before) (class ?left))
  (chosen (id ?after) (class ?right))
  (or (boundary (id ?id) (candidate ?before) (side end) (neighbour ?right) (time ?time) (cf ?cf))
      (boundary (id ?id) (candidate ?after) (side start) (neighbour ?left) (time ?time) (cf ?cf)))
  (test (and (> ?cf 0) (<= ?earliest ?time (- ?latest 7.5))))
  =>
  (assert (join-offer ?before ?id ?time ?cf)))

(deffunction join-at (?cursor ?left ?right ?rough ?time ?grounds ?cf)
  (bind ?after (fact-slot-value ?right id))
  (assert (joined (before (fact-slot-value ?left id)) (after ?after) (rough ?rough) (time ?time) (grounds ?grounds)
                  (cf ?cf)))
  (rest-on (fact-slot-value ?left id) ?grounds end)
  (rest-on ?after ?grounds start)
  (retract ?cursor)
  (modify ?left (end ?time))
  (modify ?right (start ?time))
  (assert (joining (before ?after) (earliest (+ ?time 7.5)))))

(defrule join-at-fixed-edge
  "A person's correction has settled this boundary, so no edge in the sound can move it."
  (declare (salience ?*preparing*))
  ?cursor <- (joining (before ?before))
  (next (before ?before) (after ?after) (time ?time))
  (fixed-start (id ?after))
  ?left <- (chosen (id ?before))
  ?right <- (chosen (id ?after))
  =>
  (bind ?id (new-id))
  (note ?id decision)
  (join-at ?cursor ?left ?right ?time ?time ?id 0.0))

(defrule join-at-acoustic-edge
  "The most certain boundary that either neighbour found is the join."
  (declare (salience ?*deciding*))
  ?cursor <- (joining (before ?before))
  (join-offer ?before ?id ?time ?cf)
  (not (join-offer ?before ? ? ?better&:(> ?better ?cf)))
  (next (before ?before) (after ?after) (time ?rough))
  ?left <- (chosen (id ?before))
  ?right <- (chosen (id ?after))
  =>
  (join-at ?cursor ?left ?right ?rough ?time ?id ?cf))

(defrule join-at-rough-edge
  "No rule found a clearer edge between these two, so the boundary stays where the candidates met."
  (declare (salience ?*fallback*))
  ?cursor <- (joining (before ?before) (earliest ?earliest))
  (next (before ?before) (after ?after) (time ?rough))
  ?left <- (chosen (id ?before))
  ?right <- (chosen (id ?after))
  =>
  (bind ?id (new-id))
  (note ?id decision)
  (join-at ?cursor ?left ?right ?rough (max ?rough ?earliest) ?id 0.0))

(defrule join-end
  "The last phoneme ends with the stretch."
  ?cursor <- (joining (before ?id))
  (next (before ?id) (after 0) (time ?end))
  ?last <- (chosen (id ?id))
  =>
  (retract ?cursor)
  (modify ?last (end ?end)))

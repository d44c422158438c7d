-- Which clients does the result leave uncovered, and which node decides that?
-- The node is null for a client that the tables leave out.
WITH known AS (
    SELECT * FROM vertices
    UNION ALL BY NAME -- Early exports lack these two columns.
    SELECT CAST(NULL AS DOUBLE) AS penalty, FALSE AS uncovered
),
forgets AS (
    SELECT node, vertex FROM nodes WHERE kind = 'forget'
)
SELECT known.label AS client, known.penalty, forgets.node
FROM known
LEFT JOIN forgets ON forgets.vertex = known.label
WHERE known.uncovered
ORDER BY penalty DESC, client

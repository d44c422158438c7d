-- In each case with a margin, how many sites does every good plan need, and how many can one use?
-- A good plan costs at most the target. A null cost in sites is above it.
SELECT
    name,
    MAX(s.completed_margin) AS completed_margin,
    MAX(s.target) AS target,
    COUNT(*) - COUNT(cost_if_closed) AS needed_sites,
    COUNT(cost_if_open) AS possible_sites,
    COUNT(*) AS all_sites
FROM sites
JOIN stats AS s USING (name)
GROUP BY name
ORDER BY name

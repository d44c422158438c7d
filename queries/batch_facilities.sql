-- Which twenty facilities open in the most solutions? Ask this of a sweep over one network.
SELECT
    facility,
    facility_type,
    COUNT(*) AS solutions,
    AVG(radius) AS mean_radius
FROM balls
GROUP BY facility, facility_type
ORDER BY solutions DESC, facility, facility_type
LIMIT 20

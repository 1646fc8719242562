SELECT config ->> '$.solver.ng_size' AS ng_size, count(*), avg(100 * root_bound / objective), avg(seconds)
FROM results
WHERE experiment = 'quickstart' AND status = 'optimal'
GROUP BY ng_size;

WITH run AS (SELECT id, config ->> '$.solver.ng_size' AS size FROM experiment_results
             WHERE experiment = 'delta' AND name = 'scattered-30' AND config ->> '$.solver.root_only'),
     ng AS (SELECT customers AS sets FROM root_neighbourhoods JOIN run ON run = id WHERE size = 8)
SELECT DISTINCT customers, root_columns.value
FROM run JOIN root_columns ON root_columns.run = run.id JOIN routes USING (route), ng,
     json_each(customers) AS first, json_each(customers) AS again
WHERE size = 2 AND root_columns.value > 1e-6 AND first.value = again.value AND first.key < again.key
  AND NOT EXISTS (SELECT 1 FROM json_each(customers) AS stop
                  WHERE stop.key > first.key AND stop.key < again.key
                    AND first.value NOT IN (SELECT value FROM json_each(sets, '$[' || stop.value || ']')));

SELECT config ->> '$.solver.ng_size' AS size, family, round(dual, 2), inequality
FROM experiment_results JOIN root_cuts ON run = id
WHERE experiment = 'delta' AND config ->> '$.solver.root_only' AND dual > 1e-6
ORDER BY size, dual DESC;

SELECT customer, sum(value) FILTER (WHERE size = 4) AS at_4, sum(value) FILTER (WHERE size = 8) AS at_8
FROM (SELECT id, config ->> '$.solver.ng_size' AS size FROM experiment_results
      WHERE experiment = 'delta' AND name = 'scattered-30' AND config ->> '$.solver.root_only')
JOIN root_duals ON run = id
GROUP BY customer ORDER BY abs(at_8 - at_4) DESC LIMIT 5;

SELECT child.run, child.decision, child.bound - parent.bound AS gain
FROM nodes AS child JOIN nodes AS parent ON parent.run = child.run AND parent.node = child.parent
ORDER BY gain DESC LIMIT 5;

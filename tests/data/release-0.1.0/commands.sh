# How release 0.1.0 wrote the files here, from the Turtle files and the two configurations.
kgsynth owl ontology.ttl --triples 90 --parts 3 -o parts/kg.nt.zst
kgsynth owl ontology.ttl --entities 2 --triples 1k --literal-share 0 --parts 2 --part 1 --report owl-report.json
kgsynth shacl shapes.ttl --entities 20 --report shacl-report.json
kgsynth mimic release.ttl --save-model model.json
kgsynth mimic --model model.json --entities 40 --report mimic-report.json
kgsynth schema --classes 8 --relations 5 --report schema-report.json
kgsynth queries release.ttl --count 8 --limit 50 -o workload
kgsynth stats release.ttl --json > stats.json
kgsynth stats parts --against release.ttl --json > stats-against.json
kgsynth check clash.ttl --ontology ontology.ttl --json > check.json
kgsynth pygraft build synthetic.yml
kgsynth pygraft extract ontology.ttl
kgsynth pygraft kg pygraft.config.json

# A folder in the way of the second part stops this run.
mkdir -p unfinished/kg-0002.nt && kgsynth owl ontology.ttl --triples 9 --parts 3 -o unfinished
rmdir unfinished/kg-0002.nt

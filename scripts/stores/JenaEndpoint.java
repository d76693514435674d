import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.apache.jena.query.Dataset;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryExecution;
import org.apache.jena.query.QueryExecutionFactory;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.ResultSetFormatter;
import org.apache.jena.query.Syntax;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.TDB2Factory;
import org.apache.jena.update.UpdateAction;
import org.apache.jena.update.UpdateFactory;
import org.apache.jena.update.UpdateRequest;

/**
 * Serves the TDB2 database in args[0] on the loopback port args[1], since Debian has no Fuseki.
 * Queries come as forms, and updates as they are, to /update.
 */
class JenaEndpoint {
    public static void main(String[] args) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        Dataset dataset = TDB2Factory.connectDataset(args[0]);
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[1])), 0);
        server.createContext("/", exchange -> respond(dataset, exchange));
        server.setExecutor(Executors.newCachedThreadPool());
        server.start();
    }

    static void respond(Dataset dataset, HttpExchange exchange) throws IOException {
        String sent = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        int status = 200;
        String type = "text/plain";
        try {
            // Both are read by the standard's grammar, without Jena's extensions.
            if (exchange.getRequestURI().getPath().equals("/update")) {
                UpdateRequest update = UpdateFactory.create(sent, Syntax.syntaxSPARQL_11);
                Txn.executeWrite(dataset, () -> UpdateAction.execute(update, dataset));
            } else {
                String text = URLDecoder.decode(sent.substring("query=".length()), StandardCharsets.UTF_8);
                Query query = QueryFactory.create(text, Syntax.syntaxSPARQL_11);
                Txn.executeRead(dataset, () -> answer(dataset, query, body));
                type = query.isConstructType() ? "application/n-triples" : "application/sparql-results+json";
            }
        } catch (RuntimeException | StackOverflowError error) {
            status = 400;
            body.reset();
            body.writeBytes(error.toString().getBytes(StandardCharsets.UTF_8));
        }
        exchange.getResponseHeaders().set("Content-Type", type);
        exchange.sendResponseHeaders(status, body.size() == 0 ? -1 : body.size());
        body.writeTo(exchange.getResponseBody());
        exchange.close();
    }

    static void answer(Dataset dataset, Query query, ByteArrayOutputStream body) {
        try (QueryExecution execution = QueryExecutionFactory.create(query, dataset)) {
            if (query.isAskType()) {
                ResultSetFormatter.outputAsJSON(body, execution.execAsk());
            } else if (query.isConstructType()) {
                RDFDataMgr.write(body, execution.execConstruct(), Lang.NTRIPLES);
            } else {
                ResultSetFormatter.outputAsJSON(body, execution.execSelect());
            }
        }
    }
}

# `npm run codegen` writes the resolvers' types; `npx graphql-codegen --check` tells whether they are current.
schema: gateway/graphql/schema.graphql
generates:
  gateway/graphql/types.generated.ts:
    plugins:
      - typescript
      - typescript-resolvers
    config:
      useTypeImports: true
      enumsAsTypes: true
      disableDescriptions: true
      contextType: ./Context.js#Context
      maybeValue: T | null | undefined
      resolversNonOptionalTypename: false
      strictScalars: true
      scalars:
        JSON: unknown
      mappers:
        Bucket: ./sources.js#BucketSource
        Document: ./sources.js#DocumentSource
        Hit: ./sources.js#HitSource
        HitEdge: ./sources.js#HitSource
        Index: ./sources.js#IndexSource
        SearchResult: ./sources.js#SearchSource
        TopHit: ./sources.js#TopHitSource
        WriteResult: ../catalog/WriteTarget.js#Written
